"""Sobol' indices and Shapley shares for dependent time-series inputs."""

from .arx import ARXModel
from .fitting.fit_dynamic import fitDynamic
from .process import GaussianProcess
from .shapley_dynamic import shapleyDynamic
from .sobol_dynamic import sobolDynamic
from .var import VARProcess

__all__ = [
    "ARXModel",
    "GaussianProcess",
    "VARProcess",
    "fitDynamic",
    "shapleyDynamic",
    "sobolDynamic",
]
