"""Screening: finding the inputs that matter with few runs."""

from .morris import morris
from .morris_plots import plot3d_morris

__all__ = ["morris", "plot3d_morris"]
