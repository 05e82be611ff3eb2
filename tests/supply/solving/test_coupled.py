"""Trains and circuit together, against free runs, closed forms and an independent integration."""

import dataclasses
import pickle

import numpy as np
import pytest
import xarray as xr
from pytest import approx
from scipy.integrate import solve_ivp

import railtraction as rt
from railtraction import Q, operation, supply
from railtraction.supply._solving import loop
from tests.builders import base_route, train_k
from tests.operation.manson import freight
from tests.supply.circuits import CONTROL, line
from tests.supply.traffic import metro_line, metro_network, metro_timetable, metro_train

NO_RESISTANCE = {"contact_resistance": 0, "rail_resistance": 0}


def stiff(reversible=True, **changes):
    return metro_network(substation={"resistance": 0, "reversible": reversible}, **NO_RESISTANCE | changes)


def weak(**changes):
    return metro_network(spacing=6, contact_resistance="0.08 ohm/km", **changes)


def alone(train, route=None, **options):
    return rt.Timetable([rt.Service(train, route or base_route(), **{"departure": "06:00"} | options)])


def imbalance(energy):
    uses = energy.drawn - energy.regenerated + energy.line_loss + energy.substation_loss
    return abs((energy.supplied - energy.returned - uses).m / energy.supplied.m)


def free_runs(timetable):
    return [rt.simulate(each.train, each.route, driving=each.driving) for each in timetable.services]


def failure(network, timetable, words, **options):
    with pytest.raises(rt.SupplyError, match=words) as caught:
        supply.simulate(network, timetable, **options)
    run = caught.value.run
    for dataset in (run.trains, run.substations, run.services, run.totals):
        assert not dataset.isnull().any().to_array().any()
    assert "services that arrive" in run.check().failed and run.status in repr(run)
    return caught.value


@pytest.mark.parametrize("step", ["1 s", "0.3 s", "7 s"])
def test_a_stiff_supply_repeats_the_free_runs(step):
    timetable = metro_timetable()
    run, free = supply.simulate(stiff(), timetable, step=step), free_runs(timetable)
    assert run.services.time.values == approx([each.time.m for each in free], abs=1e-3)
    assert run.services.energy.values == approx([each.energy.net.m for each in free], rel=1e-5)
    assert (run.energy.drawn + run.energy.self_supplied).m == approx(sum(each.energy.drawn.m for each in free))
    assert run.receptivity == approx(1)


def test_a_lone_train_on_diodes_burns_what_it_regenerates():
    """It goes straight from full power to braking, within one step."""
    timetable = alone(metro_train(auxiliary_power=0), base_route(length="400 m"))
    run, (free,) = supply.simulate(stiff(reversible=False), timetable), free_runs(timetable)
    assert (run.energy.drawn.m, run.energy.dissipated.m) == approx((free.energy.drawn.m, free.energy.regenerated.m))
    assert run.receptivity == approx(0, abs=1e-9)
    assert run.trains.voltage.max() == approx(1950)
    assert run.trains.dissipated.max() <= 0.84 * 3.4e6 + 1


@pytest.mark.parametrize("coupled", [True, False])
@pytest.mark.parametrize(
    "network",
    [
        metro_network(),
        metro_network(tracks=1, leakage=0),
        metro_network(substation={"resistance": 0}, paralleling_posts=["3 km"]),
        metro_network(substation={"reversible": True, "inverter_voltage": "1720 V"}),
    ],
)
def test_the_accounts_close(network, coupled):
    run = supply.simulate(network, metro_timetable(), coupled=coupled)
    assert imbalance(run.energy) < 1e-6
    assert run.trains.power.sum() == approx((run.energy.drawn - run.energy.regenerated).m)
    assert run.substations.energy.sum() - run.totals.line_loss.sum() == approx(run.services.energy.sum().item())


@pytest.mark.parametrize("network", [metro_network(), weak()])
def test_halving_the_step(network):
    coarse, fine = (supply.simulate(network, metro_timetable(), step=step) for step in ("1 s", "0.5 s"))
    for name in ("supplied", "drawn"):
        assert getattr(coarse.energy, name).m == approx(getattr(fine.energy, name).m, rel=0.0025)
    assert max(imbalance(coarse.energy), imbalance(fine.energy)) < 1e-6


def test_a_limit_on_current_in_closed_form():
    """1250 A at 1600 V is 2 MW: full effort to 10 m/s, and then constant power for 30 s over 466.67 m."""
    train = train_k(voltage_control=dataclasses.replace(CONTROL, max_current="1250 A"))
    network = line(substation={"no_load_voltage": "1600 V", "resistance": 0}, **NO_RESISTANCE)
    run = supply.simulate(network, alone(train))
    assert run.services.delay.item() == approx(20 + 30 + (9600 - 100 - 1400 / 3) / 20 + 40 - 540, abs=1e-3)
    assert run.energy.drawn.m == approx(80e6, rel=1e-6)
    assert not run.services.assumed_control.item()


def test_drives_add_their_currents():
    half = train_k(mass="200 t", force="100 kN", voltage_control=dataclasses.replace(CONTROL, max_current="600 A"))
    pair = dataclasses.replace(half, vehicles=half.vehicles * 2)
    assert supply.simulate(line(), alone(pair)).trains.current.max() == approx(1200)
    mixed = dataclasses.replace(half, vehicles=half.vehicles + train_k().vehicles)
    with pytest.raises(rt.InputError, match="voltage_control.*differ"):
        supply.simulate(line(), alone(mixed))


def test_a_weak_supply_against_an_independent_integration():
    """One train leaves a substation. On its falling limit, I = 4000 (U - 1000)/350 and U = 1650 - R·I."""

    def most_power(position):
        ohms = 0.1 + 0.3e-3 * position
        current = 650 / (ohms + 350 / 4000)
        return current * (1650 - ohms * current)

    def motion(_, state):
        return state[1], min(200e3, 0.9 * most_power(state[0]) / max(state[1], 1e-9)) / 400e3

    def must_brake(_, state):
        return state[1] ** 2 - (5000 - state[0])

    must_brake.terminal = True
    exact = solve_ivp(motion, (0, 1e3), [0, 0], events=must_brake, rtol=1e-10, atol=1e-10)
    speed = exact.y[1, -1]
    network = line(substation={"resistance": "0.1 ohm"}, contact_resistance="0.285 ohm/km")
    timetable = alone(
        train_k(efficiency=0.9, voltage_control=CONTROL), base_route(length="5 km", speed_limits="60 m/s")
    )
    run = supply.simulate(network, timetable)
    assert run.services.delay.item() > 30
    assert run.services.time.item() == approx(exact.t[-1] + speed / 0.5, abs=0.05)
    assert run.energy.drawn.m == approx(0.5 * 400e3 * speed**2 / 0.9, rel=1e-3)


def test_every_step_is_a_load_flow_of_what_the_trains_took():
    network, train = weak(), metro_train(voltage_control=CONTROL)
    run = supply.simulate(network, metro_timetable(train=train))
    assert run.services.delay.max() > 5 and run.services.delay.min() > -1e-3
    whole = 0
    for time in run.substations.time.values[200:1000:37]:
        now = run.trains.isel(sample=run.trains.time == time)
        if abs(now.power - now.voltage * now.current).max() > 1e-3:
            continue  # The step was split, so it holds the means of several load flows.
        whole += 1
        given = zip(now.position.values, (now.power - now.dissipated).values, now.service.values, strict=True)
        loads = [
            supply.Load(Q(at, "m"), power=Q(power, "W"), track=who % 2, control=CONTROL) for at, power, who in given
        ]
        assert network.solve(loads).load_voltage.m == approx(now.voltage.values, abs=0.5)
    assert whole > 12


def test_not_coupled_replays_the_free_runs():
    timetable, network = metro_timetable(), metro_network(contact_resistance="0.06 ohm/km")
    replayed, coupled = (supply.simulate(network, timetable, coupled=each) for each in (False, True))
    assert replayed.services.delay.values == approx(0, abs=1e-3)
    assert replayed.trains.voltage.min() < coupled.trains.voltage.min() < 1350
    assert (replayed.energy.drawn + replayed.energy.self_supplied).m == approx(timetable.load_curve().energy.m)


def test_the_result_says_that_corners_were_assumed():
    run = supply.simulate(line(), alone(train_k()))
    assert run.services.assumed_control.item()
    assert "without a VoltageControl" in repr(run) and "no VoltageControl" in repr(run.check())


def test_systems_without_known_corners():
    def network(volts, **more):
        return line(
            nominal_voltage=Q(volts, "V"),
            substation={"no_load_voltage": Q(volts, "V"), "resistance": 0},
            **NO_RESISTANCE,
            **more,
        )

    for volts, words in ((600, "knee"), (1200, "limits=")):
        with pytest.raises(rt.InputError, match=words):
            supply.simulate(network(volts), alone(train_k()))
        assert supply.simulate(network(volts), alone(train_k()), coupled=False).plot()
    limits = dataclasses.replace(supply.VoltageLimits.of("600 V"), knee="500 V")
    assert "Not checked: mean useful" in repr(supply.simulate(network(600, limits=limits), alone(train_k())).check())
    with pytest.raises(rt.InputError, match="works from 1000 V to 1950 V"):
        supply.simulate(network(3000), alone(train_k(voltage_control=CONTROL)))


def test_mansons_table_beside_a_train():
    network = supply.Network(
        nominal_voltage="3000 V",
        length="100 mi",
        substations=[supply.Substation(at, no_load_voltage="3000 V") for at in supply.place_substations("100 mi", 3)],
        contact_resistance=supply.from_unit_drop(4.23),
        rail_resistance=supply.from_unit_drop(2.5),
    )
    timetable = rt.Timetable([freight("23:00", name="freight")]) + alone(train_k(force="50 kN"), departure="22:00")
    run = supply.simulate(network, timetable, step="10 s")
    assert run.services.energy[0] == approx(5542.5 * 3.6e6)
    assert run.services.time[0] == 252 * 60
    first = run.service("freight").isel(time=0)
    ohms = 6.73e-2 * (12.5 - 19 * 5 / 3600)
    assert (first.time, first.voltage) == approx((23 * 3600, 1500 + np.sqrt(1500**2 - 2070e3 * ohms)))


def test_collapse_keeps_the_results_so_far():
    """1 MW is the most through 1650²/4e6 = 0.680625 Ω, which lies 6.50625 km out."""
    section = operation.Section(duration="1000 s", power="1 MW", speed="10 m/s")
    timetable = rt.Timetable([operation.TableService([section], departure="06:00", name="night")])
    error = failure(
        line(contact_resistance="0.085 ohm/km"), timetable, r"At 06:10:51.*collapses.*night.*6.515 km.*0.998"
    )
    assert (error.time.m, error.position.m, error.run.status) == (6 * 3600 + 651, approx(6515), "collapse")
    assert error.run.energy.drawn.m == approx(651e6) and imbalance(error.run.energy) < 1e-6
    assert pickle.loads(pickle.dumps(error)).run.services.status.item() == "collapse"


def test_an_unfed_section():
    network = line((0, 10), gaps=[supply.Gap("4 km"), supply.Gap("4.5 km")])
    error = failure(network, alone(train_k()), "06:03:4.*section from 4 km to 4.5 km")
    assert 4000 <= error.position.m < 4021
    # A route that knows of the section coasts through it.
    known = alone(train_k(), base_route(unpowered=[("4 km", "4.5 km")]))
    assert supply.simulate(network, known).services.status.item() == "arrived"
    failure(line(substation={"in_service": False}), alone(train_k()), "At 06:00:00, nothing feeds").run.plot()


def test_a_train_stranded_by_its_auxiliaries():
    """At the cut-off the line gives 650 kW at most, so the auxiliaries leave nothing for traction."""
    network = line(substation={"resistance": "1 ohm"})
    error = failure(network, alone(train_k(auxiliary_power="700 kW")), "At 06:10:00.*strands service 0.* 0 km.*10 min")
    assert error.run.services.delay.item() == approx(600, abs=0.01)


def test_a_train_that_loses_its_run_at_a_climb():
    route = base_route(gradients=[(0, 0), ("1 km", "80 permille"), ("1.5 km", 0)])
    assert supply.simulate(stiff(length=12), alone(train_k(), route)).status == "complete"
    error = failure(line(substation={"resistance": "1 ohm"}), alone(train_k(), route), "cannot start again")
    assert 1000 < error.position.m < 1500


def test_late_trains_outgrow_the_room_set_aside():
    run = supply.simulate(line(substation={"resistance": "8 ohm"}), alone(train_k()))
    assert run.services.delay.item() > 300
    assert len(run.service(0).time) == len(run.totals.time) == np.ceil(run.services.time.item())
    assert run.trains.power.sum() == approx(0.5 * 400e3 * run.trains.speed.max().item() ** 2, rel=0.005)


def test_part_routes_and_order():
    train, route = metro_train(), metro_line(6)
    short = rt.Service(train, route.reversed(), departure="06:01", origin="5 km", destination="2 km")
    run = supply.simulate(metro_network(), rt.Timetable([short, rt.Service(train, route, departure="06:00")]))
    assert run.service(0).position[[0, -1]].values == approx([5000, 2000], abs=1)
    assert run.services.track.values.tolist() == [1, 0]
    assert run.service(-1).time[0] == 6 * 3600


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: supply.simulate(line(length=9), alone(train_k())), "service 0.*10 km is off the line"),
        (lambda: supply.simulate(line(), alone(train_k(), track=1)), "no track 1"),
        (lambda: supply.simulate(line(), alone(train_k()), step="1 h"), "step"),
        (lambda: supply.simulate(line(), alone(train_k()), step=1), "step"),
        (lambda: supply.simulate(alone(train_k()), line()), "network"),
        (lambda: supply.simulate(line(), alone(train_k()) + alone(train_k(), departure="9000:00"), step="1 ms"), "GB"),
        (lambda: supply.simulate(line(), alone(train_k())).service("express"), "name of one service"),
    ],
)
def test_bad_input(call, words):
    with pytest.raises(rt.InputError, match=words):
        call()


def test_python_regains_control_often(monkeypatch, capsys):
    """That is where the bar moves and Ctrl-C is seen. Where the pauses fall changes nothing."""
    whole, calls, run_steps = supply.simulate(weak(), metro_timetable()), [], loop.run_steps
    monkeypatch.setattr(loop, "_DEVICES_AT_ONCE", 100)
    monkeypatch.setattr(loop, "run_steps", lambda *given: calls.append(1) or run_steps(*given))
    assert supply.simulate(weak(), metro_timetable(), progress=True).trains.identical(whole.trains)
    assert len(calls) > 50 and "supply" in capsys.readouterr().err


def test_results_save_and_draw(tmp_path):
    network, timetable = metro_network(), metro_timetable()
    run = supply.simulate(network, timetable)
    assert run.network is network and run.timetable is timetable
    for name in ("trains", "substations", "services", "totals"):
        getattr(run, name).to_netcdf(tmp_path / "run.nc")
        assert xr.load_dataset(tmp_path / "run.nc", decode_timedelta=False).identical(getattr(run, name))
    assert min(run.plot().lines[0].get_ydata()) == approx(run.services.min_voltage[::2].min().item())
    assert run.plot_rail_potential(units="us").get_xlabel() == "Position [mi]"
    assert [bar.get_height() for bar in run.plot_substations(currents=True).containers[1]] == approx(
        run.substations.rms_current.values
    )
    assert all("<table" in each._repr_html_() for each in (run, run.energy, run.check()))


@pytest.mark.parametrize("strategy", ["Stretched", "SpeedCap", "Coasting", "LeastEnergy"])
def test_ways_of_driving(strategy):
    timetable = metro_timetable(driving=getattr(rt.driving, strategy)(margin="6 %"), end="06:06")
    free = free_runs(timetable)
    assert timetable.load_curve().energy.m == approx(sum(each.energy.drawn.m for each in free))
    run = supply.simulate(stiff(), timetable)
    assert run.services.time.values == approx([each.time.m for each in free], abs=0.01)
    assert run.services.energy.values == approx([each.energy.net.m for each in free], rel=1e-4)
    late = supply.simulate(weak(), timetable)
    assert 0 < late.services.delay.min() <= late.services.delay.max() < 120
    assert imbalance(late.energy) < 1e-6
