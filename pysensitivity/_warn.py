"""The package's warning."""

import sys
import warnings
from contextvars import ContextVar
from pathlib import Path
from typing import Any

_PACKAGE = str(Path(__file__).parent)
# The records of the calls under way, innermost last.
RECORDS: ContextVar[tuple[dict[str, Any], ...]] = ContextVar("records", default=())


class SensitivityWarning(UserWarning):
    """A result was computed, but needs care."""


def warn(message: str) -> None:
    """Warn at the user's line, however deep in the package the cause was found."""
    for record in RECORDS.get():
        record["warnings"] = list(dict.fromkeys([*record.get("warnings", ()), message]))
    frame, level = sys._getframe(), 1
    while frame.f_back and frame.f_code.co_filename.startswith(_PACKAGE):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, SensitivityWarning, stacklevel=level)
