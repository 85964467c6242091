"""Cross-validation of pysensitivity against R. See docs/cross-validation.md."""

from .bridge import MissingR
from .case import Case, Suite, load_suites
from .own_study import check
from .report import Validation
from .running import validate

__all__ = ["Case", "MissingR", "Suite", "Validation", "check", "load_suites", "validate"]
