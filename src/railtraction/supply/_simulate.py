"""The one call that runs a timetable on a network."""

import numpy as np

from railtraction._kernels.tables import Floats
from railtraction._model import Flag, require
from railtraction.errors import InputError, SupplyError
from railtraction.operation import DelaysLike, Timetable, schedule_of
from railtraction.supply._network import Network
from railtraction.supply._run import SupplyRun
from railtraction.supply._solving.ac.trains import coasting
from railtraction.supply._solving.history import History, delays as delays_of
from railtraction.supply._solving.loop import Loop
from railtraction.supply._solving.signals import Signalled, signalled
from railtraction.units import POSITION, TIME, QuantityLike, from_si, show, to_si

_LONGEST_STEP = 300.0


def simulate(
    network: Network,
    timetable: Timetable,
    *,
    step: QuantityLike = "1 s",
    coupled: bool = True,
    progress: bool | None = None,
    delays: DelaysLike = None,
) -> SupplyRun:
    """Run the trains of a timetable and the circuit that feeds them together.

    Low voltage limits a train's current and so its effort, and it runs late. What the line cannot take back goes
    to the brake resistors. A train without a `VoltageControl` gets the voltages of the network's `VoltageLimits`.
    A battery or an engine makes up for a low voltage, and charging is a load.
    Trains without them coast through neutral sections, as do the free runs against which delay is counted.

    Parameters
    ----------
    network : Network
    timetable : Timetable
    step : quantity
        Results are means over each step. Motion is as exact as in `rt.simulate` at any step.
    coupled : bool
        If False, trains make their free runs and draw their full power whatever the voltage.
    progress : bool, optional
        By default a bar shows on long work in a terminal or notebook.
    delays : dict or RandomDelays, optional
        Primary delays, as for `Timetable.simulate`. With these, or with `signalling` on the routes, trains run as they
        do there, and one that the supply slows holds up the next. Signals are looked at each step, or each second.

    Raises
    ------
    SupplyError
        If the voltage collapses, a train enters a section that nothing feeds, or one is stranded. Its `time`, `line`
        and `position` say when and where, and its `run` holds the results until then.

    Examples
    --------
    >>> import railtraction as rt
    >>> train, route = rt.examples.regional_train(), rt.examples.valley_line()
    >>> timetable = rt.Timetable.regular(train, route, headway="30 min", start="06:00", end="07:00", both_ways=True)
    >>> network = Network(
    ...     nominal_voltage="3000 V", length="42 km", tracks=2,
    ...     contact_resistance="0.05 ohm/km", rail_resistance="0.015 ohm/km",
    ...     substations=[rt.supply.Substation(f"{at} km", no_load_voltage="3300 V") for at in (4, 15, 27, 38)],
    ... )
    >>> simulate(network, timetable).check().passed
    True
    """
    run = attempt(network, timetable, step, coupled, progress, delays)
    if failure := run._failure:
        error = SupplyError(f"{failure.message} The results until then are in the error's `run`.")
        line, position = network._lines.split(failure.position)
        vars(error).update(run=run, time=from_si(failure.time, TIME), position=from_si(position, POSITION), line=line)
        raise error
    return run


def require_inputs(network: Network, timetable: Timetable) -> None:
    require(network, Network, "network", "supply.Network(...)")
    require(timetable, Timetable, "timetable", "rt.Timetable([service, ...])")


def attempt(
    network: Network,
    timetable: Timetable,
    step: QuantityLike,
    coupled: bool,
    shown: bool | None,
    delays: DelaysLike = None,
) -> SupplyRun:
    """A run that went as far as it could."""
    require_inputs(network, timetable)
    seconds = to_si(step, TIME, "step", "positive")
    if not 1e-3 <= seconds <= _LONGEST_STEP:
        raise InputError(f"step: give one from 1 ms to {show(_LONGEST_STEP, TIME)}, like '1 s'")
    given, timetable, coupled = timetable, coasting(network, timetable), Flag().hold(coupled, "coupled")
    signals = signalled(network, timetable, delays)
    loop = Loop(network, timetable, seconds, coupled, signals.day if signals else None)
    failure, history = loop.run(shown), loop.history()
    if signals:
        history = history._replace(traffic=signals.traffic(history))
        history = history._replace(ideal_delays=_ideal_delays(network, timetable, signals, history))
    return SupplyRun(network, given, history, failure)


def _ideal_delays(network: Network, timetable: Timetable, signals: Signalled, history: History) -> Floats:
    """Of the same day where no train is held back.

    It is run in the same steps, since they add a second or two to each wait, which is not the supply's doing.
    """
    if history.services["held"].any():
        loop = Loop(network, timetable, history.step, True, signals.tables.day(signals.holds), ideal=True)
        loop.run(False)
        history = loop.history()
    return np.where(history.services["arrived"], delays_of(history, schedule_of(timetable)), 0.0)
