"""The line: its limits, gradients, curves, tunnels and stops."""

from railtraction.track._places import Stop, Tunnel
from railtraction.track._profile import Profile
from railtraction.track._route import Route

__all__ = ["Profile", "Route", "Stop", "Tunnel"]
