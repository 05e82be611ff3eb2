"""Ready trains and lines, to try the library on."""

from railtraction.examples._regional import regional_train, valley_line

__all__ = ["regional_train", "valley_line"]
