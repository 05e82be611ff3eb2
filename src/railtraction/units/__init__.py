"""Quantities in the words of railway engineers.

A dimensional argument takes a pint quantity from any registry, or text such as ``"80 km/h"``.
Results are quantities of pint's application registry.
"""

from railtraction.units._convert import Q, Quantity, QuantityLike
from railtraction.units._datasets import convert

__all__ = ["Q", "Quantity", "QuantityLike", "convert"]
