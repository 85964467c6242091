"""Derivative-based measures."""

from .chaos import PoincareChaosSqCoef, squaredIntEstim
from .dgsm import dgsm
from .poincare_constant import PoincareConstant
from .poincare_optimal import PoincareOptimal
from .support_indices import scatterplot, support

__all__ = [
    "PoincareChaosSqCoef",
    "PoincareConstant",
    "PoincareOptimal",
    "dgsm",
    "scatterplot",
    "squaredIntEstim",
    "support",
]
