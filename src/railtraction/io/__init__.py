"""Files: spreadsheets and public formats in, inputs saved and loaded, results out."""

from railtraction.io._export import export, to_pandas
from railtraction.io._files import load, save
from railtraction.io._netcdf import load_inputs
from railtraction.io._read import read_effort, read_route, read_timetable, read_trace, read_train

__all__ = [
    "export",
    "load",
    "load_inputs",
    "read_effort",
    "read_route",
    "read_timetable",
    "read_trace",
    "read_train",
    "save",
    "to_pandas",
]
