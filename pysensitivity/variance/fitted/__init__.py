"""Sobol' indices from a fit: a Fourier series, ranks, splines or a Gaussian process."""

from .fast import fast99
from .sobol_gp import sobolGP
from .sobol_rank import sobolrank
from .sobol_spline import sobolSmthSpl

__all__ = ["fast99", "sobolGP", "sobolSmthSpl", "sobolrank"]
