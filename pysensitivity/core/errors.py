"""Errors that carry the user's work with them."""

from typing import Any

from .._warn import SensitivityWarning

__all__ = ["NotToldError", "OutputError", "SensitivityWarning"]


class OutputError(ValueError):
    """The outputs cannot be analysed as they are. No run is lost.

    Attributes
    ----------
    y : object
        The outputs as they were received.
    analysis : object
        The analysis, with its design ``X``. Repair ``y``, then call ``analysis.tell(y)``.
    """

    y: Any = None
    analysis: Any = None


class NotToldError(AttributeError):
    """A result was asked for before the outputs were known."""
