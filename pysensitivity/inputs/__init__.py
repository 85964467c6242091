"""Laws of the inputs."""

from .copula import GaussianCopula
from .gaussian import MultivariateNormal

__all__ = ["GaussianCopula", "MultivariateNormal"]
