"""Screening: finding the inputs that matter with few runs."""

from .delsa import delsa
from .morris import morris
from .morris_plots import plot3d_morris
from .parameter_sets import parameterSets
from .sb import sb

__all__ = ["delsa", "morris", "parameterSets", "plot3d_morris", "sb"]
