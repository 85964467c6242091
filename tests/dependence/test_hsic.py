"""Closed forms and known properties of sensiHSIC."""

import itertools
import tracemalloc

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.stats import chi2_contingency

import pysensitivity as ps

BOTH = {"obj": "both"}


def model(X):
    return X[:, 0] + 2 * X[:, 0] * X[:, 1] ** 2


def original(x, field="HSICXY"):
    return x[field]["original"].to_numpy()


def double_centred(K):
    return K - K.mean(axis=0) - K.mean(axis=1)[:, None] + K.mean()


def test_linear_kernels_give_squared_covariances_and_correlations():
    X = ps.runif((250, 3))
    x = ps.sensiHSIC(model, X, kernelX="linear", kernelY="linear")
    assert_allclose(original(x), np.cov(X.T, model(X), ddof=0)[-1, :-1] ** 2)
    assert_allclose(original(x, "S"), np.corrcoef(X.T, model(X))[-1, :-1] ** 2)


def test_brownian_kernels_give_a_quarter_of_the_distance_covariance():
    X = ps.runif((50, 2))
    *A, B = (double_centred(np.abs(v[:, None] - v)) for v in (*X.T, model(X)))
    x = ps.sensiHSIC(model, X, kernelX="dcov", kernelY="dcov")
    assert_allclose(original(x), [np.mean(a * B) / 4 for a in A])


def test_categorical_kernels_give_pearsons_statistic():
    X = np.floor(3 * ps.runif((90, 1)))
    y = np.floor(X[:, 0] / 2 + 2 * ps.runif(90))
    counts = np.histogram2d(X[:, 0], y, 3)[0]
    x = ps.sensiHSIC(None, X, kernelX="categ", paramX=1, kernelY="categ", paramY=1).tell(y)
    assert_allclose(original(x) * 90**3, chi2_contingency(counts).statistic)


def test_gaussian_kernels_on_a_gaussian_pair():
    X, rho = ps.rnorm((4000, 2)), np.array([0.8, 0.6])
    x = ps.sensiHSIC(lambda X: X @ rho, X, paramX=1, paramY=1, estimator_type="U-stat")
    exact = (9 - 4 * rho**2) ** -0.5 - 2 * (9 - rho**2) ** -0.5 + 1 / 3
    assert_allclose(original(x), exact, rtol=0.1)


def test_the_u_statistic_averages_zero_over_all_pairings():
    X, y = ps.runif((5, 1)), ps.runif(5)
    x = ps.sensiHSIC(None, X, estimator_type="U-stat")
    values = [
        original(x.tell(np.array(order), replace=True))[0] for order in itertools.permutations(y)
    ]
    assert abs(np.mean(values)) < 1e-12 * np.std(values)


@pytest.mark.parametrize(
    ("function", "first", "total"),
    [
        (lambda X: X[:, 0] + 2 * X[:, 1], [0.2, 0.8, 0], [0.2, 0.8, 0]),
        (lambda X: (X[:, 0] - 0.5) * (X[:, 1] - 0.5), [0, 0, 0], [1, 1, 0]),
    ],
)
def test_anova_of_a_sum_and_of_an_interaction(function, first, total):
    X = np.array(list(itertools.product((np.arange(5) + 0.5) / 5, repeat=3)))
    x = ps.sensiHSIC(function, X, kernelX="categ_anova", kernelY="linear", anova=BOTH)
    assert_allclose(original(x, "FO"), first, atol=1e-12)
    assert_allclose(original(x, "TO"), total, atol=1e-12)


def test_a_sharp_condition_is_the_analysis_of_the_rows_that_meet_it():
    X, fixed = ps.runif((300, 3)), {"paramX": 0.3, "paramY": 0.5}
    x = ps.sensiHSIC(model, X, cond={"c": 0.6, "type": "indicTh"}, **fixed)
    assert_allclose(x.summary(), ps.sensiHSIC(model, X[model(X) > 0.6], **fixed).summary())


def test_a_target_is_the_analysis_of_the_weights():
    X = ps.runif((60, 3))
    x = ps.sensiHSIC(model, X, target={"c": 0.6, "type": "exp1side"})
    weights = ps.weightTSA(model(X), 0.6, type="exp1side")
    assert_allclose(x.summary(), ps.sensiHSIC(None, X).tell(weights).summary())
    assert_allclose(x.y, weights)
    assert_allclose(x.y_raw, model(X))


@pytest.mark.parametrize("kernel", ["rbf", "laplace", "linear", "dcov"])
def test_normalised_indices_do_not_depend_on_units_or_a_large_mean(kernel):
    X, kernels = ps.runif((60, 3)), {"kernelX": kernel, "kernelY": kernel}
    plain = ps.sensiHSIC(model, X, **kernels)
    moved = ps.sensiHSIC(None, 1e6 + 1e-2 * X, **kernels).tell(1e9 + model(X))
    assert_allclose(moved.S, plain.S, atol=1e-6)


def test_the_indices_are_those_of_the_matrices_on_offer():
    x = ps.sensiHSIC(model, ps.runif((200, 3)), kernelX=["rbf", "dcov", "sobolev2"])
    assert_allclose(original(x), np.einsum("ijk,ij->k", x.KX, double_centred(x.KY)) / 200**2)


def test_no_gram_matrix_is_held_until_it_is_read():
    n = 1500
    X = ps.runif((n, 2))
    tracemalloc.start()
    x = ps.sensiHSIC(model, X)
    ps.testHSIC(x)
    ps.testHSIC(x, "Permutation", 5)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 8 * n**2 / 2
    assert x.KY.shape == (n, n)
