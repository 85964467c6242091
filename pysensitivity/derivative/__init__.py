"""Derivative-based measures."""

from .chaos import PoincareChaosSqCoef, squaredIntEstim
from .poincare_constant import PoincareConstant
from .poincare_optimal import PoincareOptimal

__all__ = [
    "PoincareChaosSqCoef",
    "PoincareConstant",
    "PoincareOptimal",
    "squaredIntEstim",
]
