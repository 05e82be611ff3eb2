"""The look that all plots share. Results draw themselves, as in ``run.plot()``."""

from railtraction.plot._style import PHASE_COLOURS

__all__ = ["PHASE_COLOURS"]
