import numpy as np
import pytest
import xarray as xr
from pytest import approx

import railtraction as rt
from railtraction import driving
from railtraction.motion import energy_curve, plot_energy_curve
from tests.builders import base_route, train_k


def test_the_curve_of_a_train_without_resistance():
    curve = energy_curve(train_k(efficiency=0.8), base_route())
    times = curve.running_time.values
    speeds = times / 4 - np.sqrt(times**2 / 16 - 5000)
    assert (times[0], times[-1], float(curve.margin[-1])) == approx((540, 702, 0.3))
    assert curve.top_speed.values == approx(speeds, rel=2e-3)
    assert curve.net_energy.values == approx(0.5 * 400e3 * speeds**2 / 0.8, rel=1e-3)


def test_margins_spare_the_dwell_and_start_from_the_arrivals():
    route = base_route(stops=[rt.Stop("5 km", dwell="60 s", arrival="310 s")])
    curve = energy_curve(train_k(), route, margins=["10 %", 0], driving=driving.SpeedCap)
    assert curve.running_time.values == approx([660, 720])


def test_several_strategies_save_and_plot(tmp_path):
    kinds = [driving.Stretched, driving.LeastEnergy]
    curve = energy_curve(train_k(), base_route(), times=["9 min", "11 min"], driving=kinds)
    assert float(curve.net_energy.sel(driving="Stretched")[1]) == approx(0.5 * 400e3 * (20 * 9 / 11) ** 2)
    pytest.importorskip("netCDF4")
    curve.to_netcdf(tmp_path / "curve.nc")
    xr.testing.assert_identical(xr.load_dataset(tmp_path / "curve.nc", decode_timedelta=False), curve)
    for shown in (curve, rt.convert(curve, net_energy="MJ", running_time="min", margin="%")):
        ax = plot_energy_curve(shown)
        assert [line.get_label() for line in ax.lines] == ["Stretched", "LeastEnergy"]
        assert ax.lines[0].get_xydata()[0] == approx([9, 0.5 * 400e3 * 20**2 / 3.6e6])
        assert (ax.get_xlabel(), ax.get_ylabel()) == ("Running time [min]", "Net energy [kWh]")
    assert len(plot_energy_curve(curve.isel(driving=0), "drawn_energy").lines) == 1


@pytest.mark.parametrize(
    ("arguments", "error", "message"),
    [
        ({"times": ["8 min"]}, rt.InfeasibleError, "540 s"),
        ({"times": ["10 min"], "margins": ["5 %"]}, rt.InputError, "not both"),
        ({"margins": []}, rt.InputError, "margins: give at least one"),
        ({"margins": [0.05]}, rt.InputError, "margins: .* no unit"),
        ({"driving": driving.Coasting(margin="5 %")}, rt.InputError, "driving: .* without brackets"),
        ({"driving": driving.Fastest}, rt.InputError, "driving: .* keeps a time"),
    ],
)
def test_bad_arguments(arguments, error, message):
    with pytest.raises(error, match=message):
        energy_curve(train_k(), base_route(), **arguments)


def test_the_plot_refuses_another_dataset():
    with pytest.raises(rt.InputError, match="curve: "):
        plot_energy_curve(rt.simulate(train_k(), base_route()).trajectory)
