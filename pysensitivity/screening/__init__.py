"""Screening: finding the inputs that matter with few runs."""

from .delsa import delsa
from .factorial import fractionalFactorial
from .morris import morris
from .morris_3d import plot3d_morris
from .morris_from_data import morrisFromData
from .morris_mult_out import morrisMultOut
from .morris_stability import morrisStability
from .parameter_sets import parameterSets
from .sb import sb

__all__ = [
    "delsa",
    "fractionalFactorial",
    "morris",
    "morrisFromData",
    "morrisMultOut",
    "morrisStability",
    "parameterSets",
    "plot3d_morris",
    "sb",
]
