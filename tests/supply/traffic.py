"""A made-up metro."""

import railtraction as rt
from railtraction import Q, supply


def metro_train(**drive):
    fields = {
        "effort": rt.traction.ConstantPower("260 kN", "2.8 MW"),
        "electric_brake": rt.traction.ConstantPower("220 kN", "3.4 MW"),
        "efficiency": 0.86,
        "regen_efficiency": 0.84,
        "auxiliary_power": "120 kW",
    }
    unit = rt.Vehicle(
        mass="190 t",
        load="50 t",
        length="110 m",
        rotating_mass_factor=1.08,
        resistance=rt.resistance.Quadratic("3 kN", "40 N/(m/s)", "6 N/(m/s)^2"),
        drive=rt.Drive(**fields | drive),
    )
    return rt.Train([unit], brake=rt.Brake(deceleration="0.9 m/s^2"))


def metro_line(length, start=0):
    """In km. Stops are about 1.2 km apart, and the line rises and falls between them."""
    count = round(length / 1.2)
    places = [start + length * (index + 0.15 * (index % 3 - 1)) / count for index in range(1, count)]
    return rt.Route(
        length=Q(length, "km"),
        start=Q(start, "km"),
        speed_limits="80 km/h",
        gradients=[
            (Q(start + 0.7 * index, "km"), Q((0, 15, -5, -15, 5)[index % 5], "permille"))
            for index in range(int(length / 0.7))
        ],
        stops=[rt.Stop(Q(place, "km"), dwell="25 s") for place in places],
    )


def metro_timetable(length=6, end="06:15", train=None, start_km=0, **options):
    return rt.Timetable.regular(
        train or metro_train(),
        metro_line(length, start_km),
        **{"headway": "3 min", "start": "06:00", "end": end, "both_ways": True, "offset": "47.3 s"} | options,
    )


def metro_network(length=6, spacing=3, substation=None, **changes):
    fields = {"no_load_voltage": "1650 V", "resistance": "0.025 ohm", "rating": "4 MW", **(substation or {})}
    places = [spacing * (index + 0.5) for index in range(round(length / spacing))]
    defaults = {
        "nominal_voltage": "1500 V",
        "length": Q(length, "km"),
        "tracks": 2,
        "substations": [supply.Substation(Q(place, "km"), **fields) for place in places],
        "contact_resistance": "0.03 ohm/km",
        "rail_resistance": "0.016 ohm/km",
        "cross_bonds": [Q(place, "km") for place in range(1, int(length))],
        "leakage": "0.1 S/km",
    }
    return supply.Network(**defaults | changes)
