"""Vehicles, their drives and brakes, and the trains made of them."""

from railtraction.stock._brake import Brake
from railtraction.stock._drive import Drive, VoltageControl
from railtraction.stock._train import Train
from railtraction.stock._vehicle import Vehicle

__all__ = ["Brake", "Drive", "Train", "Vehicle", "VoltageControl"]
