"""Timetables, their train sheets and their load curves."""

from railtraction.operation._service import Section, Service, TableService
from railtraction.operation._timetable import Timetable

__all__ = ["Section", "Service", "TableService", "Timetable"]
