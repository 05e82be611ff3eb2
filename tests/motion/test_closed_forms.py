"""Runs whose answers are known in closed form."""

import dataclasses
import math
import pickle

import numpy as np
import pytest
from pytest import approx
from scipy.integrate import quad

import railtraction as rt
from railtraction import adhesion, resistance, traction
from tests.builders import G, base_route, constant_effort, imbalance, seconds, train_k


def at(run, position):
    return run.sample(positions=[position]).isel(position=0)


def last_braking(run):
    phase = run.phases[-1]
    assert phase.kind == "brake"
    return (phase.end - phase.start).m_as("m")


def test_base_run():
    run = rt.simulate(train_k(), base_route())
    assert seconds(run) == approx(540, rel=1e-12)
    assert [(phase.kind, phase.end.m_as("m"), phase.end_time.m_as("s")) for phase in run.phases] == [
        ("accelerate", approx(400), approx(40)),
        ("cruise", approx(9600), approx(500)),
        ("brake", approx(10_000), approx(540)),
    ]


@pytest.mark.parametrize("mass_model", ["strip", "point"])
@pytest.mark.parametrize(("length", "time"), [(0, 335), ("400 m", 355)])
def test_the_tail_must_leave_a_restriction(length, time, mass_model):
    route = rt.Route(length="5 km", speed_limits=[(0, "10 m/s"), ("1000 m", "20 m/s")])
    assert seconds(rt.simulate(train_k(length=length), route, mass_model=mass_model)) == approx(time, rel=1e-10)


@pytest.mark.parametrize(("mass_model", "force"), [("strip", 19_613.3), ("point", 78_453.2)])
def test_part_of_the_train_on_a_slope(mass_model, force):
    route = base_route(gradients=[(0, 0), ("1000 m", "20 permille")])
    run = rt.simulate(train_k(length="400 m"), route, mass_model=mass_model)
    assert at(run, "1100 m").tractive_effort == approx(force, abs=0.01)


def test_reversal_turns_the_slope():
    route = base_route(gradients="10 permille")
    assert seconds(rt.simulate(train_k(), route)) == approx(544.880, abs=5e-4)
    back = rt.simulate(train_k(), route.reversed())
    assert seconds(back) == approx(536.721, abs=5e-4)
    assert back.trajectory.position.values[[0, -1]].tolist() == [10_000, 0]
    assert back.trajectory.distance.values[[0, -1]].tolist() == [0, 10_000]


class EightHundredOverR:
    def specific(self, radius, gauge):
        return rt.Q(800 / radius.m_as("m"), "kgf/t")


@pytest.mark.parametrize("radius", ["800 m", "-800 m"])
def test_a_curve_resists_whatever_its_sign(radius):
    run = rt.simulate(train_k(), base_route(curves=radius, curve_model=EightHundredOverR()))
    assert at(run, "5 km").resistance == approx(3922.7, abs=0.05)


def test_a_transition_through_straight_does_the_work_of_two_triangles():
    route = base_route(curves=[("2 km", "500 m", "-500 m"), ("3 km", 0)])
    run = rt.simulate(train_k(length="300 m"), route)
    assert run.energy.resistance.m_as("J") == approx(400e3 * G * 0.5 * 1.435 / 500 * 1000 / 2, rel=1e-9)


def test_a_transition_under_a_law_that_is_not_linear_in_curvature():
    class Steepening:
        def specific(self, radius, gauge):
            return rt.Q(650 / (radius.m_as("m") - 55), "permille")

    route = base_route(curves=[("2 km", 0, "300 m"), ("2.2 km", 0)], curve_model=Steepening())
    exact = quad(lambda x: 400e3 * G * 0.65 / (300 * 200 / x - 55), 0, 200)[0]
    assert rt.simulate(train_k(), route).energy.resistance.m_as("J") == approx(exact, rel=1e-4)


def test_weak_brakes_enter_a_descent_slowly():
    route = base_route(gradients=[(0, 0), ("4 km", "-40 permille"), ("5 km", 0)])
    run = rt.simulate(train_k(brake=rt.Brake(force="100 kN")), route)
    assert at(run, "4 km").speed == approx(10.746, abs=5e-4)
    assert at(run, "5 km").speed == approx(20)


def test_a_descent_too_long_for_the_brakes_is_infeasible():
    route = base_route(gradients=[(0, 0), ("2 km", "-40 permille"), ("5 km", 0)])
    with pytest.raises(rt.InfeasibleError, match="Brake.force") as caught:
        rt.simulate(train_k(brake=rt.Brake(force="100 kN")), route)
    assert caught.value.position.m_as("m") == approx(5000 - 200 / (0.04 * G - 0.25))


def test_stall_on_a_climb():
    route = base_route(gradients=[(0, 0), ("2 km", "20 permille")])
    with pytest.raises(rt.StallError, match="6.3353 km") as caught:
        rt.simulate(train_k(mass="1000 t", force="150 kN"), route)
    stall = pickle.loads(pickle.dumps(caught.value))
    assert stall.position.m_as("m") == approx(2000 + 4335.3, abs=0.05)
    assert stall.tractive_effort.m_as("kN") == approx(150)
    assert stall.gradient_force.m_as("kN") == approx(20 * G)
    assert stall.run.trajectory.position[-1] == stall.position.m_as("m")
    assert imbalance(stall.run.energy) < 1e-9


def test_the_steepest_start():
    train = train_k(mass="1000 t", force="150 kN")
    assert seconds(rt.simulate(train, base_route(gradients="15.295 permille"))) > 540
    with pytest.raises(rt.StallError) as caught:
        rt.simulate(train, base_route(gradients="15.2965 permille"))
    run = caught.value.run
    assert (caught.value.position.m, seconds(run), run.phases, run.trajectory.sizes["time"]) == (0, 0, (), 1)
    assert "0:00:00.0" in repr(run)
    run.plot()


@pytest.mark.parametrize("drag", [400.0, 4000.0, 40_000.0])
def test_a_speed_that_only_creeps_to_zero_stalls_at_its_limit(drag):
    # Effort just balances the climb, so M·dv/dt = -b·v, and the train covers M·v/b in all.
    train = train_k(force=f"{400e3 * G * 0.02!r} N", drag=resistance.Quadratic(0, f"{drag} N/(m/s)"))
    with pytest.raises(rt.StallError) as caught:
        rt.simulate(train, base_route(length="50 km", gradients="20 permille"), start_speed="20 m/s")
    assert caught.value.position.m_as("m") == approx(400e3 * 20 / drag, abs=1e-3)


def test_a_crawl_without_end_is_a_stall():
    train = train_k(force=f"{400e3 * G * 0.02!r} N", drag=resistance.Quadratic(0, 0, "4000 N/(m/s)^2"))
    with pytest.raises(rt.StallError):
        rt.simulate(train, base_route(gradients="20 permille"), start_speed="20 m/s")


def test_resistance_per_tonne():
    class PerTonne:
        def coefficients(self, mass):
            terms = rt.Q("1 daN/t"), rt.Q("0.01 daN/t/(km/h)"), rt.Q("0.0002 daN/t/(km/h)^2")
            return resistance.Quadratic(*(term * mass for term in terms))

    run = rt.simulate(train_k(mass="1000 t", drag=PerTonne()), base_route(speed_limits="100 km/h"))
    assert at(run, "6 km").resistance == approx(40_000)


def test_energy_accounts():
    energy = rt.simulate(train_k(drag=resistance.Quadratic("5 kN"), efficiency=0.85), base_route()).energy
    kwh = [part.m_as("kWh") for part in (energy.traction, energy.friction_braking, energy.resistance, energy.drawn)]
    assert kwh == approx([35.556, 21.667, 13.889, 41.830], abs=5e-4)


def test_auxiliaries_run_through_the_dwell_and_regeneration_is_credited():
    train = train_k(auxiliary_power="100 kW", electric_brake=constant_effort("300 kN"), regen_efficiency=0.5)
    run = rt.simulate(train, base_route(stops=[rt.Stop("5 km", dwell="60 s", name="Alto")]))
    assert seconds(run) == approx(640)
    assert [(stop.name, stop.arrival.m, stop.departure.m) for stop in run.stops] == [("Alto", approx(290), approx(350))]
    assert run.energy.net.m_as("MJ") == approx(160 + 64 - 80)
    assert run.trajectory.power.sel(time=[20, 300, 620]).values == approx([2.1e6, 1e5, -0.9e6])


def test_braking_in_bands():
    brake = rt.Brake(deceleration=[(0, "0.8 m/s^2"), ("20 m/s", "0.5 m/s^2")])
    run = rt.simulate(train_k(brake=brake), base_route(speed_limits="40 m/s"))
    assert last_braking(run) == approx(1450)
    assert imbalance(run.energy) < 1e-9


@pytest.mark.parametrize(("gradient", "distance"), [("-20 permille", 658.18), ("20 permille", 287.30)])
def test_braking_by_force(gradient, distance):
    run = rt.simulate(train_k(brake=rt.Brake(force="200 kN")), base_route(gradients=gradient))
    assert last_braking(run) == approx(distance, abs=5e-3)


@pytest.mark.parametrize(("rate", "distance"), [("0.4 m/s^2", 500), ("2 m/s^2", 200 / 0.75)])
def test_the_electric_brake_adds_to_friction_and_the_tighter_limit_holds(rate, distance):
    train = train_k(brake=rt.Brake(deceleration=rate, force="200 kN"), electric_brake=constant_effort("100 kN"))
    assert last_braking(rt.simulate(train, base_route())) == approx(distance)


def test_adhesion_limits_braking_where_asked():
    train = train_k(brake=rt.Brake(deceleration="1 m/s^2", adhesion=adhesion.Constant(0.05)))
    assert last_braking(rt.simulate(train, base_route())) == approx(200 / (0.05 * G))


def test_flying_start():
    assert seconds(rt.simulate(train_k(), base_route(), start_speed="20 m/s")) == approx(520)
    with pytest.raises(rt.InfeasibleError, match="needs 400 m to stop, and has 300 m") as caught:
        rt.simulate(train_k(), base_route(stops=[rt.Stop("300 m")]), start_speed="20 m/s")
    assert caught.value.possible.m_as("m/s") == approx(math.sqrt(300))
    with pytest.raises(rt.InfeasibleError, match="limit there is 72 km/h"):
        rt.simulate(train_k(), base_route(), start_speed="21 m/s")


@pytest.mark.parametrize(("end_speed", "time"), [(None, 520), ("30 m/s", 520), ("10 m/s", 525)])
def test_end_speed(end_speed, time):
    run = rt.simulate(train_k(), base_route(), end_speed=end_speed)
    assert seconds(run) == approx(time)
    assert imbalance(run.energy) < 1e-9


@pytest.mark.parametrize(("power", "kwh"), [("100 MW", 100 / 9), ("1 MW", 25 / 3)])
def test_limits_of_regeneration(power, kwh):
    run = rt.simulate(train_k(electric_brake=traction.ConstantPower("100 kN", power)), base_route())
    assert run.energy.electric_braking.m_as("kWh") == approx(kwh, rel=1e-7)


def test_coasting_down_an_unpowered_line():
    train = train_k(drag=resistance.Quadratic("3000 N", 0, "6 N/(m/s)^2"))
    route = rt.Route(length="28243.26 m", speed_limits="40 m/s", unpowered=[(0, "28243.26 m")])
    run = rt.simulate(train, route, start_speed="40 m/s", end_speed=None)
    assert [phase.kind for phase in run.phases] == ["coast"]
    assert (seconds(run), run.trajectory.speed[-1]) == (approx(987.83, abs=5e-3), approx(20, abs=1e-5))


def test_a_stop_without_power_strands_the_train():
    with pytest.raises(rt.StallError, match="unpowered") as caught:
        rt.simulate(train_k(), base_route(unpowered=[("4.9 km", "5.1 km")], stops=[rt.Stop("5 km")]))
    assert caught.value.position.m_as("m") == 5000


def test_constant_power_and_field_weakening():
    effort = traction.ConstantPower("200 kN", "2 MW", weakening_speed="20 m/s")
    run = rt.simulate(train_k(effort=effort), base_route(speed_limits="30 m/s"))
    exact = 20 + 400e3 * (20**2 - 10**2) / (2 * 2e6) + 400e3 * (30**3 - 20**3) / (3 * 2e6 * 20)
    assert run.phases[0].end_time.m_as("s") == approx(exact, rel=1e-8)


@pytest.mark.parametrize(
    ("limit", "rate"),
    [
        ({"max_acceleration": "0.2 m/s^2"}, 0.2),
        ({"adhesion": adhesion.Constant(0.1), "adhesive_mass": "80 t"}, 0.02 * G),
    ],
)
def test_other_limits_on_effort(limit, rate):
    assert seconds(rt.simulate(train_k(**limit), base_route())) == approx(520 + 10 / rate)


def test_adhesion_falls_in_curves_where_asked():
    class Halved:
        def factor(self, radius):
            return 0.5

    route = base_route(curves=[(0, "300 m"), ("100 m", 0)], curve_adhesion=Halved())
    run = rt.simulate(train_k(adhesion=adhesion.Constant(0.1), adhesive_mass="80 t"), route)
    assert run.sample(positions=["50 m", "150 m"]).tractive_effort.values == approx([4000 * G, 8000 * G])


def test_powered_vehicles_add_up_each_within_its_own_adhesion():
    slipping = train_k(mass="100 t", adhesion=adhesion.Constant(50 / (100 * G)), efficiency=0.5).vehicles[0]
    gripping = train_k(mass="150 t", force="75 kN").vehicles[0]
    run = rt.simulate(dataclasses.replace(train_k(), vehicles=[gripping, slipping, gripping]), base_route())
    assert seconds(run) == approx(540)
    assert run.energy.drawn.m_as("MJ") == approx(60 + 20 / 0.5)


@pytest.mark.parametrize(("wind", "force"), [("10 m/s", 9000), ("-10 m/s", 1000), ("-30 m/s", -1000)])
def test_wind_acts_on_the_air_term(wind, force):
    run = rt.simulate(train_k(drag=resistance.Quadratic(0, 0, "10 N/(m/s)^2")), base_route(), headwind=wind)
    assert at(run, "5 km").resistance == approx(force)


def test_a_tunnel_acts_on_the_part_of_the_train_within_it():
    run = rt.simulate(train_k(length="400 m"), base_route(tunnels=[("3 km", "5 km", "10 N/(m/s)^2")]))
    assert run.sample(positions=["3.1 km", "4 km", "5.4 km"]).resistance.values == approx([1000, 4000, 0])
    assert run.energy.resistance.m_as("MJ") == approx(8)


def test_a_tunnel_by_its_cross_section():
    route = base_route(tunnels=[rt.Tunnel("3 km", "5 km", cross_section="30 m^2")])
    table = [("20 m^2", "15 N/(m/s)^2"), ("40 m^2", "5 N/(m/s)^2")]
    assert rt.simulate(dataclasses.replace(train_k(), tunnel_resistance=table), route).energy.resistance.m == approx(
        8e6
    )
    with pytest.warns(rt.RangeWarning, match="adds no resistance"):
        assert rt.simulate(train_k(), route).energy.resistance.m == 0


def test_starting_resistance_joins_the_running_resistance_at_3_kmh():
    train = train_k(drag=resistance.Quadratic("4 kN"))
    vehicle = dataclasses.replace(train.vehicles[0], starting_resistance="30 N/t")
    run = rt.simulate(dataclasses.replace(train, vehicles=[vehicle]), base_route())
    samples = run.sample(step="0.2 s")
    assert samples.resistance.values == approx(np.interp(samples.speed, [0, 3 / 3.6], [12_000, 4000]))
    exact = 400e3 * (3 / 3.6) / 8000 * math.log(196 / 188) + (20 - 3 / 3.6) / 0.49
    assert run.phases[0].end_time.m_as("s") == approx(exact, rel=1e-8)


def test_a_climb_steeper_than_the_braking_rate_is_braked_under_power():
    run = rt.simulate(train_k(brake=rt.Brake(deceleration="0.2 m/s^2")), base_route(gradients="30 permille"))
    assert last_braking(run) == approx(1000)
    assert run.energy.friction_braking.m == 0
    assert run.energy.traction.m_as("J") == approx(400e3 * G * 300)


@pytest.mark.parametrize("width", [0.1, 0.01])
def test_a_train_settles_on_a_cliff_in_its_effort_table(width):
    effort = traction.Table([0, "15 m/s", f"{15 + width} m/s"], ["200 kN", "200 kN", 0])
    run = rt.simulate(train_k(effort=effort, drag=resistance.Quadratic("20 kN")), base_route())
    assert at(run, "5 km").speed == approx(15 + 0.9 * width)


def test_a_balancing_speed_exactly_on_a_kink():
    effort = traction.Table([0, "15 m/s", "16 m/s"], ["200 kN", "20 kN", 0])
    run = rt.simulate(train_k(effort=effort, drag=resistance.Quadratic("20 kN")), base_route(length="50 km"))
    assert at(run, "45 km").speed == approx(15)


def test_users_own_laws_run_like_the_librarys():
    class Curve:
        def force(self, speed):
            return rt.Q(np.minimum(200e3, 2e6 / speed.m_as("m/s")), "N")

    class Grip:
        def coefficient(self, speed):
            return 0.06 * (8 + 0.1 * speed.m_as("km/h")) / (8 + 0.2 * speed.m_as("km/h"))

    built_in = train_k(effort=traction.ConstantPower("200 kN", "2 MW"), adhesion=adhesion.Nouvion(0.06))
    own = rt.simulate(train_k(effort=Curve(), adhesion=Grip()), base_route())
    assert seconds(own) == approx(seconds(rt.simulate(built_in, base_route())), rel=1e-6)


def test_shoes_brake_by_their_friction_at_each_speed():
    # B = 37.5 kN·(V + 100)/(V + 20), and ∫V·(V + 20)/(V + 100) dV = V²/2 − 80·V + 8000·ln(1 + V/100).
    shoes = rt.braking.Shoes(16, "31.25 kN", rt.braking.Karwatzki("P10"))
    run = rt.simulate(train_k(mass="80 t", brake=rt.Brake(shoes=shoes)), base_route(speed_limits="100 km/h"))
    assert last_braking(run) == approx(80e3 / 37.5e3 * (-3000 + 8000 * math.log(2)) / 3.6**2, rel=1e-7)
    assert imbalance(run.energy) < 1e-7
    with pytest.raises(rt.InputError, match="force and shoes"):
        rt.Brake(force="1 kN", shoes=shoes)


@pytest.mark.parametrize("length", ["1e-7 m", "1 mm"])
def test_a_very_short_train_far_along_the_line_runs_as_a_point(length):
    gradients = [(0, 0), ("900 km", "-20 permille"), ("901 km", "10 permille"), ("902 km", 0)]
    route, brake = base_route(length="903 km", gradients=gradients), rt.Brake(force="39 kN")
    short, point = (rt.simulate(train_k(length=each, brake=brake), route) for each in (length, 0))
    assert seconds(short) == approx(seconds(point), abs=1e-3)


def test_brakes_that_only_balance_a_descent_cannot_stop_on_it():
    brake = rt.Brake(force=rt.Q(400e3 * G * 0.01 * (1 + 1e-14), "N"))
    with pytest.raises(rt.InfeasibleError, match="brakes cannot hold"):
        rt.simulate(train_k(brake=brake), base_route(gradients="-10 permille"))


@pytest.mark.parametrize("limit", [{"adhesion": adhesion.Constant(0.5 / G)}, {"max_acceleration": "0.5 m/s^2"}])
def test_the_change_from_a_limit_to_full_power_is_located(limit):
    # 0.5 m/s² to 10 m/s takes 20 s and 100 m. Then 2 MW take 30 s and 1400/3 m to 20 m/s.
    run = rt.simulate(train_k(effort=traction.ConstantPower("900 kN", "2 MW"), **limit), base_route())
    assert (run.phases[0].end_time.m, run.phases[0].end.m) == approx((50, 100 + 1400 / 3), rel=1e-8)
    assert np.abs(run._motion.steps["end_speed"] - 10).min() < 1e-5


def test_unlike_drives_draw_by_their_shares_of_the_effort_as_those_change():
    drives = [(200e3, 1e6, 0.9), (100e3, 1.5e6, 0.4)]
    vehicles = [
        rt.Vehicle(
            mass="200 t",
            length=0,
            resistance=rt.resistance.Quadratic(0),
            drive=rt.Drive(effort=rt.traction.ConstantPower(rt.Q(force, "N"), rt.Q(power, "W")), efficiency=efficiency),
        )
        for force, power, efficiency in drives
    ]

    def drawn_per_speed(speed):
        efforts = [min(force, power / speed) for force, power, _ in drives]
        return 400e3 * speed * (efforts[0] / 0.9 + efforts[1] / 0.4) / sum(efforts)

    run = rt.simulate(rt.Train(vehicles, brake=rt.Brake(deceleration="0.5 m/s^2")), base_route())
    assert run.energy.drawn.m_as("J") == approx(quad(drawn_per_speed, 0, 20, points=[5, 15])[0], rel=1e-8)
