"""Test functions and the papers' cases."""

from .functions import ishigami_fun, morris_fun, sobol_fun

__all__ = ["ishigami_fun", "morris_fun", "sobol_fun"]
