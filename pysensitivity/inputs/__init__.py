"""Laws of the inputs."""

from .copula import GaussianCopula
from .gaussian import MultivariateNormal
from .study_inputs import Inputs

__all__ = ["GaussianCopula", "Inputs", "MultivariateNormal"]
