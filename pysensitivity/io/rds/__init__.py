"""R's .rds and .RData files, as plain data. Nothing in a file is ever run."""

from .reading import is_r_file
from .tables import read_r_table

__all__ = ["is_r_file", "read_r_table"]
