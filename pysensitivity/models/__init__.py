"""Test functions and the papers' cases."""

from .functions import (
    amandine_fun,
    atantemp_fun,
    campbell1D_fun,
    friedman_fun,
    heterdisc_fun,
    ishigami_fun,
    linkletter_fun,
    matyas_fun,
    morris_fun,
    sobol_fun,
)

__all__ = [
    "amandine_fun",
    "atantemp_fun",
    "campbell1D_fun",
    "friedman_fun",
    "heterdisc_fun",
    "ishigami_fun",
    "linkletter_fun",
    "matyas_fun",
    "morris_fun",
    "sobol_fun",
]
