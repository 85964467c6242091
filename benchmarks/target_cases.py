"""Failure cases with exact target Shapley effects, for the benchmarks of `shapleyTarget`."""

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


CASES = {
    "Gaussian": ps.gaussian_sum_case(4),
    "Gaussian, rare": ps.gaussian_sum_case(7.4),
    "Beam": ps.cantilever_beam_case(),
    "Fire": ps.fire_spread_case(),
    "Ten inputs": linear(np.arange(1.0, 11), 3.7),
    "Twenty inputs": linear(np.arange(5.0, 0, -1), 3.7, idle=15),
    "Eight, correlated": linear(np.array([3.0, 0, 2, -1, 0, 1, 2, 0]), 4, corr=0.6),
    "Mode with no slope": hidden_box(4.75, 4, 1.73),
    "The same, 7 idle inputs": hidden_box(4.75, 4, 1.73, idle=7),
    "Corner of six inputs": hidden_box(4.75, 6, 1.17),
    "Island": hidden_box(4.2, 2, 2.3, 3, idle=1),
}
