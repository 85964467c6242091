"""Shapley effects."""

from .perm_ex import shapleyPermEx
from .target_weights import weightTSA

__all__ = ["shapleyPermEx", "weightTSA"]
