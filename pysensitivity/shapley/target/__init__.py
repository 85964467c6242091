"""Shapley effects of a failure event."""

from .given_data import shapleyTarget_knn
from .monte_carlo import shapleyTarget
from .score_mixture import ScoreMixture

__all__ = ["ScoreMixture", "shapleyTarget", "shapleyTarget_knn"]
