"""Files: tables, saved results and templates."""

from .saving import load
from .tables import read_table

__all__ = ["load", "read_table"]
