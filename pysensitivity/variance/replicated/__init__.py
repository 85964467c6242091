"""Sobol' indices from replicated designs, whose cost does not grow with the number of inputs."""

from .johnsonshap import johnsonshap
from .sobol_mara import sobolmara
from .sobol_rec import sobolrec
from .sobol_rep import sobolrep
from .sobol_roa import sobolroalhs, sobolroauc

__all__ = ["johnsonshap", "sobolmara", "sobolrec", "sobolrep", "sobolroalhs", "sobolroauc"]
