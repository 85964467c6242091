"""Variance-based indices."""

from .correlation import sobolmartinez, soboltouati
from .interactions import plotFG, sobolTIIlo, sobolTIIpf
from .mult_out import plotMultOut, sobolMultOut
from .owen import sobolowen
from .radial import sobol2002, sobol2007, soboljansen
from .sobol_anova import sobol
from .sobol_eff import sobolEff
from .sobol_salt import sobolSalt

__all__ = [
    "plotFG",
    "plotMultOut",
    "sobol",
    "sobol2002",
    "sobol2007",
    "sobolEff",
    "sobolMultOut",
    "sobolSalt",
    "sobolTIIlo",
    "sobolTIIpf",
    "soboljansen",
    "sobolmartinez",
    "sobolowen",
    "soboltouati",
]
