"""The figures of Manson's 100-mile division."""

from railtraction import Q, operation

# Gradient in %, power in kW, speed in mph and minutes.
FREIGHT_EAST = [
    (0.5, 2070, 19, 32),
    (0.3, 1710, 21.5, 42),
    (1.0, 2970, 16.5, 18),
    (0, 1110, 26.5, 23),
    (0.2, 1500, 23, 39),
    (-0.75, 0, 25, 24),
    (-0.1, 870, 30, 40),
    (-0.9, 0, 25, 14),
    (0, 1110, 26.5, 20),
]


def freight(departure, **options):
    sections = [
        operation.Section(gradient=Q(grade, "%"), power=Q(power, "kW"), speed=Q(speed, "mph"), duration=Q(time, "min"))
        for grade, power, speed, time in FREIGHT_EAST
    ]
    return operation.TableService(sections, departure=departure, **options)
