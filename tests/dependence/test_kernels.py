"""Kernels against their definitions."""

import functools

import numpy as np
import pytest
from numpy.testing import assert_allclose

import pysensitivity as ps
from pysensitivity.dependence.alignment import global_alignment, warping_distances
from pysensitivity.dependence.kernels import KERNELS


def matrix(name, x):
    return KERNELS[name].gram(x, KERNELS[name].default(x)).full()


@pytest.mark.parametrize("name", KERNELS)
def test_every_kernel_is_positive(name):
    x = np.round(ps.runif(40), 1)
    values = np.linalg.eigvalsh(matrix(name, x))
    assert values[0] > -1e-12 * values[-1]


@pytest.mark.parametrize("name", [name for name, family in KERNELS.items() if family.anova])
def test_anova_kernels_have_mean_one_in_each_argument(name):
    assert_allclose(matrix(name, (np.arange(400) + 0.5) / 400).mean(axis=0), 1, atol=1e-5)


@functools.cache
def alignments(i, j):
    """Every path from (0, 0) to (i, j) by steps to the right, down or both."""
    if min(i, j) < 0 or i == j == 0:
        return [[(0, 0)]] if i == j == 0 else []
    before = alignments(i - 1, j) + alignments(i, j - 1) + alignments(i - 1, j - 1)
    return [[*path, (i, j)] for path in before]


def test_warping_finds_the_cheapest_alignment():
    a, b = curves = ps.rnorm((2, 5))

    def cost(path):
        i, j = np.transpose(path)
        return np.abs(a[i] - b[j]) @ np.r_[1, np.diff(i + j)]

    assert_allclose(warping_distances(curves)[0, 1], min(map(cost, alignments(4, 4))))


@pytest.mark.parametrize("window", [0, 1, 2, 9])
def test_global_alignment_sums_over_all_alignments(window):
    a, b = curves = ps.rnorm((2, 5))
    lags = np.abs(np.arange(5)[:, None] - np.arange(5))

    def total(u, v):
        local = np.exp(-((u[:, None] - v) ** 2) / (2 * 1.5**2))
        local *= np.maximum(0, 1 - lags / window) if window else 1
        local /= 2 - local
        return sum(local[tuple(np.transpose(path))].prod() for path in alignments(4, 4))

    exact = total(a, b) / np.sqrt(total(a, a) * total(b, b))
    assert_allclose(global_alignment(curves, 1.5, window)[0, 1], exact)


def test_linear_kernels_on_all_components_add_up_the_outputs():
    X, y = ps.runif((40, 2)), ps.rnorm((40, 4))
    pca = {"method": "PCA", "fam": "linear", "PC": 4, "data_scaling": False, "position": "nowhere"}
    whole = ps.sensiHSIC(None, X, kernelY=pca).tell(y).HSICXY
    parts = (ps.sensiHSIC(None, X, kernelY="linear").tell(column).HSICXY for column in y.T)
    assert_allclose(whole, sum(parts))


@pytest.mark.parametrize("estimator", ["V-stat", "U-stat"])
@pytest.mark.parametrize("kernel", ["rbf", "raquad", "linear", "categ", "KA"])
def test_low_rank_factors_give_the_indices_of_the_whole_matrices(kernel, estimator):
    X = np.round(ps.runif((150, 2)), 1)
    y, options = np.exp(X[:, 0] + ps.rnorm(150)), dict(estimator_type=estimator, nboot=40, rng=1)
    x = ps.sensiHSIC(None, X, kernelX=kernel, **options).tell(y)
    assert x._output_gram().factor is not None
    whole = ps.sensiHSIC(None, X, sensi={"KX": x.KX, "KY": x.KY}, **options).tell(y)
    assert_allclose(x.summary(), whole.summary(), rtol=1e-8)
