"""The progress bar of long work."""

import sys
from typing import Any


def progress_bar(total: float, description: str, unit: str, progress: bool | None) -> Any:
    """A tqdm bar. With `progress` None it shows after two seconds, and only in a terminal or a notebook."""
    from tqdm import tqdm

    watched = "ipykernel" in sys.modules or bool(sys.stderr and sys.stderr.isatty())
    shown = watched if progress is None else progress
    # Plain text works in every notebook, with or without widgets.
    return tqdm(total=total, desc=description, unit=unit, disable=not shown, delay=0 if progress else 2, leave=False)
