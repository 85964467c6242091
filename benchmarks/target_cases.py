"""Failure cases with exact target Shapley effects, for the benchmarks of `shapleyTarget`."""

from dataclasses import replace

import numpy as np
import pandas as pd
from scipy.stats import norm

import pysensitivity as ps
from pysensitivity.formulas.aggregation import shapley_from_subsets, subset_members
from pysensitivity.models.failure_cases import FailureCase, linear_failure_variances


def case(model, cov, threshold, p, variances):
    """``variances`` are those of the subsets of the first inputs; the others play no part."""
    law = ps.MultivariateNormal(np.zeros(len(cov)), cov)
    effects = shapley_from_subsets(variances / variances[-1])
    effects = pd.Series(np.pad(effects, (0, law.d - len(effects))), law.names)
    return FailureCase(model, law, threshold, p, effects)


def linear(beta, z, idle=0, corr=0.0):
    """A weighted sum fails ``z`` deviations above its mean. Input i and j have corr^|i - j|."""
    k = len(beta)
    cov = np.eye(k + idle)
    cov[:k, :k] = corr ** np.abs(np.subtract.outer(range(k), range(k)))
    t = z * np.sqrt(beta @ cov[:k, :k] @ beta)
    variances = linear_failure_variances(beta, cov[:k, :k], t)
    return case(lambda X: X[:, :k] @ beta, cov, t, norm.sf(z), variances)


def hidden_box(t, k, low, high=np.inf, idle=0):
    """X1 fails above ``t``. So, with no slope towards it, does a box in the next ``k`` inputs."""

    def model(X):
        return X[:, 0] + 100 * ((X[:, 1 : k + 1] > low) & (X[:, 1 : k + 1] < high)).all(axis=1)

    held, a, q = subset_members(k + 1), norm.sf(t), norm.sf(low) - norm.sf(high)
    # The mean square of P(safe | X_u) is a product over the two modes.
    first = 1 - 2 * a + np.where(held[:, 0], a, a * a)
    second = 1 - 2 * q**k + q ** (2 * k - held[:, 1:].sum(axis=1))
    squares = first * second
    return case(model, np.eye(1 + k + idle), t, 1 - (1 - a) * (1 - q**k), squares - squares[0])


def dice(t):
    """3 X1 + 2 X2 + X3 fails above ``t``. Four inputs are uniform on 0 to 3, and X4 is idle."""
    beta = np.array([3, 2, 1, 0])
    fails = np.tensordot(beta, np.indices([4] * 4), 1) > t
    variances = np.array([fails.mean(tuple(np.flatnonzero(~u))).var() for u in subset_members(4)])
    law = ps.Inputs([("choice", {"values": [0, 1, 2, 3]})] * 4)
    effects = pd.Series(shapley_from_subsets(variances / variances[-1]), law.names)
    return FailureCase(lambda X: X @ beta, law, t, fails.mean(), effects)


def weakest_link():
    """Either of two of five inputs fails above 4, but the second shows only near that."""
    return replace(
        hidden_box(4, 1, 4, idle=3), model=lambda X: np.maximum(X[:, 0], 3 * X[:, 1] - 8)
    )


CASES = {
    "Gaussian": ps.gaussian_sum_case(4),
    "Gaussian, rare": ps.gaussian_sum_case(7.4),
    "Beam": ps.cantilever_beam_case(),
    "Fire": ps.fire_spread_case(),
    "Ten inputs": linear(np.arange(1.0, 11), 3.7),
    "Twenty inputs": linear(np.arange(5.0, 0, -1), 3.7, idle=15),
    "Eight, correlated": linear(np.array([3.0, 0, 2, -1, 0, 1, 2, 0]), 4, corr=0.6),
    "Mode with no slope": hidden_box(4.75, 4, 1.73),
    "Corner of six inputs": hidden_box(4.75, 6, 1.17),
    "Weakest link": weakest_link(),
    "Six inputs, common": linear(np.arange(6.0), 1.5),
    "Twenty, common": linear(np.arange(5.0, 0, -1), 1.5, idle=15),
    "Four inputs, rare": linear(np.array([3.0, 2, 1, 0]), 4),
    "Discrete": dice(13),
}
