"""Timetables, their train sheets and their load curves."""

from railtraction.operation._load_curve import LoadCurve
from railtraction.operation._overlaps import Overlap
from railtraction.operation._service import Section, Service, TableService
from railtraction.operation._timetable import Timetable

__all__ = ["LoadCurve", "Overlap", "Section", "Service", "TableService", "Timetable"]
