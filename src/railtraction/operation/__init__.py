"""Timetables, their train sheets and their load curves."""

from railtraction.operation._carrying import accounts_of as accounts_of, carried as carried
from railtraction.operation._clock import time_of_day as time_of_day
from railtraction.operation._conflicts import Conflict
from railtraction.operation._delays import DelaysLike as DelaysLike, RandomDelays
from railtraction.operation._journeys import Journey as Journey, Schedule as Schedule, make_schedule as make_schedule
from railtraction.operation._load_curve import (
    LoadCurve,
    first_peak as first_peak,
    first_trough as first_trough,
    worst_rms as worst_rms,
)
from railtraction.operation._occupancy import Occupancy
from railtraction.operation._overlaps import Overlap
from railtraction.operation._paths import (
    NEAR as NEAR,
    Laid as Laid,
    Path as Path,
    PathLike as PathLike,
    Piece as Piece,
    Pieces as Pieces,
    distances_along as distances_along,
    lay as lay,
    on_path as on_path,
    show_place as show_place,
)
from railtraction.operation._service import Section, Service, TableService, Track as Track, ends_of as ends_of
from railtraction.operation._signals import Tables as Tables
from railtraction.operation._timetable import Timetable, schedule_of as schedule_of, tables_of as tables_of
from railtraction.operation._timetable_run import Hindrance, TimetableRun
from railtraction.operation._totals import TimetableEnergy, chains_of as chains_of
from railtraction.operation._tracks import is_signalled as is_signalled
from railtraction.operation._workings import Working

__all__ = [
    "Conflict",
    "Hindrance",
    "LoadCurve",
    "Occupancy",
    "Overlap",
    "RandomDelays",
    "Section",
    "Service",
    "TableService",
    "Timetable",
    "TimetableEnergy",
    "TimetableRun",
    "Working",
]
__dir__ = __all__.copy  # The other names here are for the library's own packages.
