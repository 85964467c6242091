"""Cross-validation of pysensitivity against R. See docs/cross-validation.md."""

from .case import Case, Suite, load_suites

__all__ = ["Case", "Suite", "load_suites"]
