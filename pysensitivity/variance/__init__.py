"""Variance-based indices."""

from .sobol_eff import sobolEff

__all__ = ["sobolEff"]
