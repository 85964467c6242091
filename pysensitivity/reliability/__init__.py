"""Sensitivity of failure probabilities and quantiles."""

from .pli import PLI
from .pli_quantile import (
    PLIquantile,
    PLIquantile_multivar,
    PLIsuperquantile,
    PLIsuperquantile_multivar,
)
from .qosa import qosa

__all__ = [
    "PLI",
    "PLIquantile",
    "PLIquantile_multivar",
    "PLIsuperquantile",
    "PLIsuperquantile_multivar",
    "qosa",
]
