"""Read trains and routes from files."""

from railtraction.io._read import read_route, read_train

__all__ = ["read_route", "read_train"]
