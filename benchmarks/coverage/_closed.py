"""Models whose closed Sobol' indices are known for every subset, as a table over bit masks."""

import numpy as np
import pandas as pd

import pysensitivity as ps
from pysensitivity.formulas.aggregation import shapley_from_subsets, subset_members


def indices_of(closed):
    single = 1 << np.arange(len(closed).bit_length() - 1)
    found = {"first": closed[single], "total": 1 - closed[-1 - single]}
    return pd.DataFrame(found).assign(shapley=shapley_from_subsets(closed))


def linear(beta, cov):
    beta, cov = np.array(beta), np.array(cov)
    reach, root = cov @ beta, np.linalg.cholesky(cov)
    subsets = subset_members(len(beta))
    closed = np.array([reach[u] @ np.linalg.solve(cov[np.ix_(u, u)], reach[u]) for u in subsets])

    def draw(n, rng):
        X = rng.normal(size=(n, len(beta))) @ root.T
        return X, X @ beta

    return draw, closed / closed[-1]


def ishigami():
    has = subset_members(3).T
    v1, v2, v13 = (1 + 0.1 * np.pi**4 / 5) ** 2 / 2, 49 / 8, 0.08 * np.pi**8 / 225
    closed = v1 * has[0] + v2 * has[1] + v13 * (has[0] & has[2])

    def draw(n, rng):
        X = rng.uniform(-np.pi, np.pi, (n, 3))
        return X, ps.ishigami_fun(X)

    return draw, closed / closed[-1]


def product(factor, variances):
    """Of independent factors with those variances over their squared means."""
    closed = np.prod(1 + subset_members(len(variances)) * np.array(variances), axis=1) - 1

    def draw(n, rng):
        X, factors = factor(n, rng)
        return X, factors.prod(axis=1)

    return draw, closed / closed[-1]


def lognormals(*sdlog):
    def factor(n, rng):
        X = rng.lognormal(size=(n, len(sdlog)), sigma=0.5)
        return X, X ** (2 * np.array(sdlog))

    return product(factor, np.expm1(np.square(sdlog)))


def g_function(*a):
    def factor(n, rng):
        X = rng.random((n, len(a)))
        return X, np.abs(4 * X - 2) + a

    return product(factor, 1 / (3 * (1 + np.array(a)) ** 2))
