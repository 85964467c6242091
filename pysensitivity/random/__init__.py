"""R's random numbers."""

from .draws import rnorm, runif, sample
from .gaussian import rmvnorm
from .state import set_seed

__all__ = ["rmvnorm", "rnorm", "runif", "sample", "set_seed"]
