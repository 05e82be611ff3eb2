"""The look that all plots share. Results draw themselves, as in ``run.plot()``."""

from railtraction.plot._blocking import (
    Steps as Steps,
    add_marks as add_marks,
    add_planned as add_planned,
    add_stairways as add_stairways,
    draw_headway as draw_headway,
)
from railtraction.plot._braking_curves import plot_braking_curves as plot_braking_curves
from railtraction.plot._calibration import (
    draw_replay as draw_replay,
    draw_replay_effort as draw_replay_effort,
    draw_residuals as draw_residuals,
)
from railtraction.plot._cases import plot_distribution as plot_distribution, plot_sweep as plot_sweep
from railtraction.plot._charge import Stock as Stock, draw_stocks as draw_stocks
from railtraction.plot._duty import draw_duty as draw_duty
from railtraction.plot._energy_curve import plot_energy_curve as plot_energy_curve
from railtraction.plot._heating import draw_heating as draw_heating
from railtraction.plot._linear_motor import draw_intervals as draw_intervals, draw_performance as draw_performance
from railtraction.plot._lines import mark_lines as mark_lines
from railtraction.plot._run import draw_run as draw_run
from railtraction.plot._schematic import Strand as Strand, draw_schematic as draw_schematic
from railtraction.plot._sizing import (
    Panel as Panel,
    ResistanceLine as ResistanceLine,
    draw_against_time as draw_against_time,
    draw_effort as draw_effort,
    draw_load_ratio as draw_load_ratio,
    draw_virtual_height as draw_virtual_height,
)
from railtraction.plot._storage import draw_states_of_charge as draw_states_of_charge, mark_storage as mark_storage
from railtraction.plot._style import PHASE_COLOURS, detached as detached
from railtraction.plot._supply import (
    draw_envelope as draw_envelope,
    draw_ranges as draw_ranges,
    draw_snapshot as draw_snapshot,
    draw_substation_loads as draw_substation_loads,
)
from railtraction.plot._timetable import draw_load_curve as draw_load_curve, draw_train_sheet as draw_train_sheet
from railtraction.plot._tornado import draw_tornado as draw_tornado

__all__ = ["PHASE_COLOURS"]
__dir__ = __all__.copy  # The other names here are for the library's own packages.
