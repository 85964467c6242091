"""Shapley effects."""

from ..formulas.target_weights import weightTSA
from .block_estimation import shapleyBlockEstimationS, shapleyBlockEstimationX
from .extraction import extract
from .knn import shapleysobol_knn
from .knn_multi_output import sobolshap_knn
from .linear_gaussian import shapleyLinearGaussian
from .perm_ex import shapleyPermEx
from .perm_rand import shapleyPermRand
from .pme import pme_knn
from .subset_mc import shapleySubsetMc

__all__ = [
    "extract",
    "pme_knn",
    "shapleyBlockEstimationS",
    "shapleyBlockEstimationX",
    "shapleyLinearGaussian",
    "shapleyPermEx",
    "shapleyPermRand",
    "shapleySubsetMc",
    "shapleysobol_knn",
    "sobolshap_knn",
    "weightTSA",
]
