"""Laws of the inputs."""

from .gaussian import MultivariateNormal

__all__ = ["MultivariateNormal"]
