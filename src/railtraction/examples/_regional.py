"""A made-up regional service."""

from railtraction import adhesion, resistance, traction
from railtraction.stock import Brake, Drive, Train, Vehicle
from railtraction.track import Route, Stop, Tunnel


def regional_train() -> Train:
    """A made-up electric locomotive of 3.2 MW with six loaded coaches."""
    locomotive = Vehicle(
        name="Locomotive",
        mass="82 t",
        length="18.5 m",
        rotating_mass_factor=1.1,
        max_speed="160 km/h",
        resistance=resistance.Davis("locomotive", axles=4, frontal_area="10.5 m^2"),
        drive=Drive(
            effort=traction.ConstantPower("260 kN", "3.2 MW"),
            adhesion=adhesion.Nouvion(0.33),
            electric_brake=traction.ConstantPower("140 kN", "3.2 MW"),
            efficiency=0.86,
            regen_efficiency=0.84,
            auxiliary_power="150 kW",
        ),
    )
    coach = Vehicle(
        name="Coach",
        mass="43 t",
        load="6 t",
        length="26 m",
        rotating_mass_factor=1.04,
        resistance=resistance.Davis("coach", axles=4, frontal_area="10.5 m^2"),
    )
    return Train([locomotive, *[coach] * 6], brake=Brake(deceleration="0.6 m/s^2"), name="Regional train")


def valley_line() -> Route:
    """A made-up line of 42 km over a summit, with curves, a tunnel, a neutral section and three stops."""
    return Route(
        name="Valley line",
        length="42 km",
        altitude="120 m",
        termini=("Puerto", "Lago"),
        speed_limits=[
            ("0 km", "60 km/h"),
            ("1.2 km", "140 km/h"),
            ("14 km", "90 km/h"),
            ("17.5 km", "120 km/h"),
            ("27 km", "100 km/h"),
            ("30 km", "140 km/h"),
            ("40.8 km", "60 km/h"),
        ],
        gradients=[
            ("0 km", "0 permille"),
            ("3 km", "4 permille"),
            ("10 km", "12 permille"),
            ("15 km", "20 permille"),
            ("21 km", "0 permille"),
            ("23 km", "-16 permille"),
            ("31 km", "-5 permille"),
            ("38 km", "0 permille"),
        ],
        curves=[
            ("14.2 km", 0, "450 m"),
            ("14.3 km", "450 m"),
            ("17.2 km", "450 m", 0),
            ("17.3 km", 0),
            ("27.2 km", "-600 m"),
            ("29.6 km", 0),
        ],
        tunnels=[Tunnel("18.5 km", "20.8 km", "8 N/(m/s)^2", name="Summit tunnel")],
        unpowered=[("6 km", "6.4 km")],
        stops=[
            Stop("9 km", dwell="45 s", name="Molino"),
            Stop("22 km", dwell="60 s", name="Alto"),
            Stop("34 km", dwell="45 s", name="Robledo"),
        ],
    )
