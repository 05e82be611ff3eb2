"""What the plots of studies draw, and in which units."""

import matplotlib.pyplot as plt
import numpy as np
import pytest
import xarray as xr
from pytest import approx

import railtraction as rt
from railtraction.studies import fit_resistance, plot_distribution, plot_sweep, replay
from tests.builders import base_route, train_k
from tests.studies.records import level_coast, record


def swept(train=None, **parameters):
    return rt.sweep(train or train_k(), base_route(), **parameters)


def test_one_dimension_is_a_line_in_railway_units():
    table, ax = swept(max_speed=rt.Q([72, 36], "km/h")), plt.subplots()[1]
    assert plot_sweep(table, ax=ax) is ax
    assert (ax.get_xlabel(), ax.get_ylabel()) == ("Maximum speed [km/h]", "Running time [min]")
    assert ax.lines[0].get_xydata() == approx(np.array([[36, 17], [72, 9]]))
    ax = plot_sweep(rt.convert(table, max_speed="km/h"), "traction_energy", units="us")
    assert (ax.get_xlabel(), ax.get_ylabel()) == ("Maximum speed [mph]", "Traction energy [kWh]")
    assert ax.lines[0].get_xydata()[1] == approx([20 / 0.44704, 80 / 3.6])
    assert plot_sweep(rt.convert(table, running_time="h").running_time).get_ylabel() == "Running time [h]"


def test_names_make_series_or_bars():
    table = swept({"$a_{$": train_k(), "b": train_k(force="400 kN")}, mass_factor=[1, 2])
    ax = plot_sweep(table)
    assert [line.get_ydata() for line in ax.lines] == [approx([540, 560]), approx([530, 540])]
    ax.figure.canvas.draw()
    ax = plot_sweep(table, x="train")
    assert [bar.get_height() for bar in ax.patches] == approx([540, 530, 560, 540])
    ax.figure.canvas.draw()


def test_two_long_dimensions_make_a_map_that_shows_its_failures():
    ax = plot_sweep(swept(mass_factor=np.linspace(1, 2, 9), effort_factor=np.linspace(0, 1, 8)))
    cells = ax.collections[0].get_array()
    assert (cells.shape, cells.mask[0].all(), cells[-1, 0]) == ((8, 9), True, approx(9))
    assert ax.get_title("right") == "9 of 72 cases have no result (grey)"
    assert ax.figure.axes[1].get_ylabel() == "Running time [min]"


def test_random_draws_make_a_scatter_and_a_distribution():
    factors = np.r_[np.linspace(2, 1, 99), 1]
    efforts = xr.DataArray(np.r_[np.ones(99), 0], dims="draw")
    table = swept(mass_factor=xr.DataArray(factors, dims="draw"), effort_factor=efforts)
    (points,) = plot_sweep(table, x="mass_factor").lines
    assert (points.get_linestyle(), points.get_xdata()) == ("None", approx(factors))
    ax = plot_distribution(table)
    assert [line.get_xdata()[0] for line in ax.lines] == approx([541, 550, 559])
    assert ax.patches[0].get_data().values.sum() == approx(99)
    assert (ax.get_xlabel(), ax.get_title("right")) == ("Running time [s]", "1 of 100 cases has no result")


def test_a_distribution_for_each_alternative_even_without_spread():
    table = swept({"a": train_k(), "b": train_k()}, headwind=rt.Q([1, 2, 3], "m/s"))
    ax = plot_distribution(table, by="train", percentiles=[])
    assert [patch.get_data().values.sum() for patch in ax.patches] == approx([100, 100])


def test_residuals_and_replay():
    time = np.arange(0.0, 900.0)
    trace = record(time, level_coast(time)[0] + 0.01 * (-1) ** np.arange(900))
    route = base_route(length="40 km")
    ax = fit_resistance(train_k(), route, trace).plot(units="us")
    assert ax.get_xlabel() == "Fitted speed [mph]"
    assert np.abs(ax.lines[0].get_ydata()) == approx(0.01 / 0.44704, rel=0.03)
    ax = replay(train_k(), route, rt.simulate(train_k(), route).trajectory).plot()
    assert ax.get_ylabel() == "Effort at the wheel [kN]"
    assert ax.collections[0].get_paths()[0].vertices[:, 1].max() == approx(200)


@pytest.mark.parametrize(
    ("draw", "message"),
    [
        (lambda: plot_sweep(swept()), "several values"),
        (lambda: plot_sweep(swept(mass_factor=[1, 2], effort_factor=[1, 2], resistance_factor=[1, 2])), ".sel()"),
        (lambda: plot_sweep(swept(mass_factor=[1, 2]), "net"), "variable: 'net' is not known"),
        (lambda: plot_sweep(swept(mass_factor=[1, 2]), x="mass"), "x: 'mass' is not known"),
        (lambda: plot_sweep(swept(mass_factor=[1, 2]), kind="map"), "a map takes two"),
        (lambda: plot_sweep(swept(mass_factor=[1, 2]), units="si"), "units"),
        (lambda: plot_sweep([1, 2]), "table"),
        (lambda: plot_distribution(swept(effort_factor=[0])), "no case has a result"),
        (lambda: plot_distribution(swept(mass_factor=[1]), by="train"), "by"),
        (lambda: plot_distribution(swept(mass_factor=[1]), percentiles=[101]), "percentiles"),
    ],
)
def test_bad_input_is_named(draw, message):
    with pytest.raises(rt.InputError, match=message):
        draw()


def test_labelled_replays_share_axes():
    train, route, ax = train_k(), base_route(), None
    for name, margin in (("brisk", "1 %"), ("easy", "100 %")):
        trace = rt.simulate(train, route, driving=rt.driving.Stretched(margin=margin)).trajectory[["speed"]]
        ax = replay(train, route, trace).plot(ax, label=name)
    brisk, easy = ax.lines
    assert (brisk.get_label(), easy.get_label()) == ("brisk", "easy") and brisk.get_color() != easy.get_color()
    assert (easy.get_ydata().min(), easy.get_ydata().max()) == approx((-50, 50), rel=1e-3)
