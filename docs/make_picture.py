"""Draw the picture of the README and the manual's first page: ``python docs/make_picture.py``."""

from pathlib import Path

import matplotlib.pyplot as plt

import railtraction as rt
from railtraction import driving, supply

train, line, strategy = rt.examples.regional_train(), rt.examples.valley_line(), driving.LeastEnergy(margin="5 %")
timetable = rt.Timetable.regular(
    train, line, headway="10 min", start="06:00", end="08:00", both_ways=True, driving=strategy
)
network = supply.Network(
    nominal_voltage="3000 V",
    length="42 km",
    tracks=2,
    contact_resistance="0.08 ohm/km",
    rail_resistance="0.015 ohm/km",
    substations=[supply.Substation(f"{km} km", no_load_voltage="3300 V", resistance="0.08 ohm") for km in (5, 21, 37)],
)

figure, (upper, lower) = plt.subplots(2, figsize=(9, 7.4), layout="constrained")
rt.simulate(train, line, driving=strategy).plot(upper).set(title="The least energy with a margin of 5 %")
supply.simulate(network, timetable).plot(lower).set(title="The voltage at such trains, ten minutes apart")
figure.savefig(Path(__file__).parent / "_static" / "chain.png", dpi=100, metadata={"Software": None})
