"""Several analyses side by side."""

from .rankings import compare

__all__ = ["compare"]
