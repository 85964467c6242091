"""MASS's ``mvrnorm``."""

import numpy as np
import pandas as pd
import scipy

from .. import _checks
from .._typing import Array, Numbers, Rng
from ..inputs.gaussian import aligned_matrix, labels_of
from ..random.state import as_stream


def mvrnorm(
    n: int = 1,
    mu: Numbers | None = None,
    Sigma: Numbers | None = None,
    tol: float = 1e-6,
    empirical: bool = False,
    *,
    rng: Rng = None,
) -> Array | pd.DataFrame | pd.Series:
    """Multivariate normal draws, one a row, as R's package MASS makes.

    Parameters
    ----------
    n : int
        Number of rows. For 1, the result is a vector.
    mu : 1-D array or Series
    Sigma : 2-D array or DataFrame
        The covariance. Labels on either argument name the result.
    tol : float
        How negative an eigenvalue may be, relative to the largest.
    empirical : bool
        Whether ``mu`` and ``Sigma`` are to be the sample's own mean and covariance.
    rng : int or numpy.random.Generator, optional
        A private R stream with that seed, or a NumPy generator.

    Notes
    -----
    The draws depend on which eigenvectors LAPACK picks. Where ``Sigma`` has a repeated eigenvalue,
    two installations of R can disagree, and so can we.

    Examples
    --------
    >>> ps.r.mvrnorm(1, [0, 0], [[1, 0.5], [0.5, 1]], rng=1).round(4)
    array([-0.6343, -0.4507])
    """
    _checks.required(mu=mu, Sigma=Sigma)
    n, empirical = _checks.count(n, "n", 0), _checks.flag(empirical, "empirical")
    centre, names = _checks.finite_array(mu, "mu").ravel(), labels_of(mu) or labels_of(Sigma)
    cov = _checks.symmetric_matrix(aligned_matrix(Sigma, "Sigma", names or []), "Sigma")
    if len(centre) != len(cov):
        raise ValueError(f"mu has {len(centre)} values but Sigma has {len(cov)} rows.")
    values, vectors = scipy.linalg.eigh(cov, driver="evr")  # R's routine, for R's signs
    if values[0] < -_checks.number(tol, "tol") * abs(values[-1]):
        raise ValueError(
            f"Sigma is not positive semidefinite: it has the eigenvalue {values[0]:.3g}. Check the "
            "variances and correlations."
        )
    if empirical and n <= len(cov):
        raise ValueError(f"empirical=True needs n above the {len(cov)} columns, not {n}.")
    normals = as_stream(rng).normal(n * len(cov)).reshape((n, len(cov)), order="F")
    if empirical:
        normals -= normals.mean(axis=0)
        normals = normals @ np.linalg.svd(normals, full_matrices=False)[2].T
        normals /= normals.std(axis=0, ddof=1)
    draws = centre + normals @ (vectors * np.sqrt(np.maximum(values, 0))).T[::-1]
    if n == 1:
        return draws[0] if names is None else pd.Series(draws[0], names)
    return draws if names is None else pd.DataFrame(draws, columns=names)
