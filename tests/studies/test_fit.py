"""Resistance from coast-downs."""

import pickle
import warnings

import numpy as np
import pytest
from pytest import approx
from scipy.signal import lfilter

import railtraction as rt
from railtraction.studies import DataWarning, fit_resistance
from tests.builders import G, base_route, train_k
from tests.studies.records import GRADED, MASS, TERMS, coasting_train, graded_coast, level_coast, record

pytestmark = pytest.mark.filterwarnings("error::railtraction.studies.DataWarning")
LEVEL, TRAIN, TIME = base_route(length="60 km"), coasting_train(), np.arange(0.0, 900.0, 2.0)
SPEED, POSITION = graded_coast(TIME)


def terms(fit):
    return np.array([fit.a.m_as("N"), fit.b.m_as("N*s/m"), fit.c.m_as("N*s^2/m^2")])


def test_the_coast_down_from_40_to_20_metres_a_second():
    assert level_coast(987.83) == approx((20, 28_243.26), rel=5e-6)
    time = np.linspace(0, 987.83, 500)
    fit = fit_resistance(train_k(), LEVEL, record(time, level_coast(time)[0]))
    assert terms(fit) == approx([3000, 0, 6], rel=1e-7, abs=1e-5)
    coasting = rt.Route(length="28243.26 m", speed_limits="40 m/s", unpowered=[(0, "28243.26 m")])
    run = rt.simulate(train_k(drag=fit.resistance), coasting, start_speed="40 m/s", end_speed=None)
    assert run.time.m_as("s") == approx(987.83, abs=0.005)
    assert float(run.trajectory.speed[-1]) == approx(20, abs=1e-4)


def test_gradients_under_the_whole_train_with_and_without_positions():
    assert terms(fit_resistance(TRAIN, GRADED, record(TIME, SPEED, POSITION))) == approx(TERMS, rel=1e-5)
    assert terms(fit_resistance(TRAIN, GRADED, record(TIME, SPEED), start_position="1 km")) == approx(TERMS, rel=1e-5)


def test_records_in_both_directions_with_their_own_winds():
    out, back = graded_coast(TIME, wind=5.0), graded_coast(TIME, 35.0, 38e3, direction=-1, wind=-5.0)
    records, routes = [record(TIME, *out), record(TIME, *back)], [GRADED, GRADED.reversed()]
    assert terms(fit_resistance(TRAIN, routes, records, headwind=rt.Q([18, -18], "km/h"))) == approx(TERMS, rel=1e-5)


def test_curves_and_tunnels_are_not_put_down_to_the_train():
    tunnel = rt.Tunnel(0, "60 km", "2 N/(m/s)^2")
    route = base_route(length="60 km", curves="1435 m", tunnels=[tunnel])  # Desdovits gives 0.5 permille.
    fit = fit_resistance(train_k(), route, record(TIME, level_coast(TIME)[0]))
    assert terms(fit) == approx([3000 - 0.0005 * MASS * G, 0, 4], abs=1e-3)


def test_a_record_in_other_units_with_dates_gaps_and_a_rest_at_its_end():
    time = np.arange(0.0, 3600.0, 5.0)
    speed = np.maximum(level_coast(time)[0], 0) * 3.6
    speed[[0, 50, 51]] = np.nan
    dated = record(time, speed).assign_coords(time=np.datetime64("2020-01-01", "ns") + time.astype("timedelta64[s]"))
    dated.speed.attrs["units"] = "Km/h"
    assert terms(fit_resistance(train_k(), LEVEL, dated)) == approx([3000, 0, 6], abs=1e-3)


def test_a_held_term_stays_and_a_zero_term_makes_a_law():
    fit = fit_resistance(TRAIN, GRADED, record(TIME, SPEED, POSITION), b="40 N/(m/s)")
    assert terms(fit) == approx(TERMS, rel=1e-6)
    assert fit.intervals["b"] == (fit.b, fit.b)
    assert "(held)" in repr(fit)
    for law, speeds in (([4000, 0, 0], 40 - TIME / 100), ([0, 0, 6], 40 / (1 + 240 * TIME / MASS))):
        found = fit_resistance(train_k(), LEVEL, record(TIME, speeds), b=0).resistance
        assert found.force("30 m/s", "1 t").m == approx(np.dot(law, [1, 30, 900]))


def noise(random, kind):
    white = random.normal(0, 0.1, len(TIME))
    return white if kind != "filtered" else lfilter([0.6], [1, -0.8], white)


@pytest.mark.parametrize("kind", ["white", "filtered", "with positions"])
def test_the_intervals_cover_the_truth_95_times_in_100(kind):
    warnings.simplefilter("ignore", DataWarning)  # The loosest of the fits warn, and count all the same.
    random, trials, covered = np.random.default_rng(7), 200, []
    for _ in range(trials):
        if kind == "with positions":
            fit = fit_resistance(TRAIN, GRADED, record(TIME, SPEED + noise(random, kind), random.normal(POSITION, 5)))
        else:
            fit = fit_resistance(TRAIN, GRADED, record(TIME, SPEED + noise(random, kind)), start_position="1 km")
        intervals, truths = [*fit.intervals.values(), fit.force_interval("30 m/s")], [*TERMS, TERMS @ [1, 30, 900]]
        covered.append([low.m < truth < high.m for (low, high), truth in zip(intervals, truths, strict=True)])
    # Three standard deviations of a binomial share.
    assert np.mean(covered, axis=0) == approx([0.95] * 4, abs=3 * np.sqrt(0.95 * 0.05 / trials))


def test_the_interval_of_one_term_is_that_of_a_straight_line():
    from scipy.stats import linregress, t

    speed = 30 - TIME / 100 + 0.1 * (-1) ** np.arange(len(TIME))
    line = linregress(TIME, speed)
    fit = fit_resistance(train_k(), LEVEL, record(TIME, speed), b=0, c=0, confidence=0.9)
    reach = t.ppf(0.95, len(TIME) - 2) * line.stderr
    assert [end.m for end in fit.intervals["a"]] == approx(MASS * (np.array([-reach, reach]) - line.slope), rel=1e-7)
    assert fit.covariance[0, 0] == approx((MASS * line.stderr) ** 2, rel=1e-5)
    assert fit.scatter.m == approx(0.1, rel=1e-3)


@pytest.mark.parametrize("scatter", [0, 0.05])
def test_a_narrow_range_of_speeds_warns_until_terms_are_held(scatter):
    time = np.arange(0.0, 60.0, 0.5)
    short = record(time, level_coast(time)[0] + np.random.default_rng(0).normal(0, scatter, len(time)))
    with pytest.warns(DataWarning, match="from 13. to 144 km/h, cannot separate a, b and c"):
        fit_resistance(train_k(), LEVEL, short)
    assert fit_resistance(train_k(), LEVEL, short, a="3 kN", b=0).c.m == approx(6, rel=0.05)


def test_a_steady_speed_gives_a_warning_and_no_nan():
    downhill = base_route(length="60 km", gradients="-2 permille")
    with pytest.warns(DataWarning, match="cannot separate"):
        fit = fit_resistance(train_k(), downhill, record(TIME, np.full(len(TIME), 30.0)))
    assert terms(fit) @ [1, 30, 900] == approx(0.002 * MASS * G)
    assert np.isfinite(fit.covariance).all()


def test_a_wrong_route_warns_and_a_negative_law_is_refused():
    with pytest.warns(DataWarning) as caught:
        fit_resistance(TRAIN, LEVEL, record(TIME, SPEED))
    assert "record 0 strays" in str(caught[0].message)
    with pytest.warns(DataWarning, match="negative at some speeds"):
        fit = fit_resistance(train_k(), LEVEL, record(TIME, 20 + TIME / 100), b=0, c=0)
    with pytest.raises(rt.InputError, match="negative at some speeds"):
        _ = fit.resistance


def test_the_result_shows_saves_and_pickles(tmp_path):
    noisy = SPEED + noise(np.random.default_rng(0), "white")
    fit = fit_resistance(TRAIN, GRADED, [record(TIME, noisy, POSITION)] * 2)
    table = fit.residuals.where(fit.residuals.record == 1, drop=True)
    assert (table.time.values, (table.fitted_speed + table.residual).values) == (approx(TIME), approx(noisy))
    assert float(table.residual.std()) == approx(0.1, rel=0.1)
    fit.residuals.to_netcdf(tmp_path / "residuals.nc")
    assert "2, 900" in fit._repr_html_()
    assert repr(pickle.loads(pickle.dumps(fit))) == repr(fit)


GOOD = record(TIME, SPEED, POSITION)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"records": []}, "records: it is empty"),
        ({"records": [GOOD, "run.csv"]}, r"records\[1\]: 'run.csv' will not do"),
        ({"records": GOOD.drop_vars("speed")}, "with `speed` along `time`"),
        ({"records": GOOD.assign(speed=("time", SPEED))}, "records.speed: the DataArray has no unit"),
        ({"records": GOOD.assign_coords(time=TIME)}, "records.time: the DataArray has no unit"),
        ({"records": GOOD.expand_dims("test")}, "one value for each time"),
        ({"records": GOOD.isel(time=[0, 1, 1, 2])}, "records.time: it does not rise at 2"),
        ({"records": GOOD.isel(time=slice(4))}, "at least 6"),
        ({"records": GOOD.isel(time=slice(0))}, "at least two samples"),
        ({"records": record(TIME, -SPEED)}, "is negative"),
        ({"records": record(TIME, SPEED + np.inf)}, "not a usable value"),
        ({"records": record(TIME, SPEED * 3.6, POSITION)}, "check the units"),
        ({"route": GRADED.reversed()}, r"give route.reversed\(\)"),
        ({"route": base_route()}, "off the route from 0 km to 10 km"),
        ({"route": [GRADED] * 2}, "route: it has 2 values for 1 records"),
        ({"start_position": "1 km"}, "has a position of its own"),
        ({"a": 0, "b": 0, "c": 0}, "nothing to fit"),
        ({"a": 3000}, "a: 3000 has no unit"),
        ({"confidence": 95}, "between 0 and 1"),
        ({"train": GOOD}, "train"),
    ],
)
def test_bad_input_is_named(changes, message):
    with pytest.raises(rt.InputError, match=message):
        fit_resistance(**{"train": TRAIN, "route": GRADED, "records": GOOD, **changes})
