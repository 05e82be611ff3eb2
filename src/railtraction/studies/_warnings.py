"""The warning about measurements."""


class DataWarning(UserWarning):
    """Measurements do not bear out what is asked of them. The message says what would."""
