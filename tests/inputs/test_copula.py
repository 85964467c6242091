from functools import partial

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from scipy.special import log_ndtr

import pysensitivity as ps
from pysensitivity.inputs.marginals import as_marginal
from pysensitivity.inputs.normal_scores import from_scores, to_scores

MARGINALS = {"a": stats.gamma(2), "b": stats.lognorm(0.5, scale=3), "c": stats.uniform(1, 2)}
CORR = np.array([[1, 0.6, 0], [0.6, 1, -0.3], [0, -0.3, 1]])
LAW = ps.GaussianCopula(MARGINALS, CORR)
NEWER = pytest.mark.skipif(not hasattr(stats, "make_distribution"), reason="needs scipy 1.15")


class NoUpperQuantile(stats.rv_continuous):
    """An exponential law whose isf goes through 1 - p, as several of scipy's do."""

    def _cdf(self, x):
        return -np.expm1(-x)

    def _sf(self, x):
        return np.exp(-x)

    def _ppf(self, p):
        return -np.log1p(-p)


def test_samples_have_the_marginals_and_the_rank_correlations():
    X = LAW.Xall(10_000)
    assert all(stats.kstest(X[name], law.cdf).pvalue > 0.01 for name, law in MARGINALS.items())
    np.testing.assert_allclose(X.corr("spearman"), 6 / np.pi * np.arcsin(CORR / 2), atol=0.025)


def test_conditional_draws_have_the_conditional_density():
    draws = LAW.Xset(20_000, "a", ["c", "b"], [2.5, 6])
    grid = np.linspace(0.005, 30, 3000)
    points = np.column_stack([grid, np.full(3000, 6), np.full(3000, 2.5)])
    density = np.exp(LAW.logpdf(points) - LAW.logpdf([6, 2.5], ["b", "c"])) * (grid[1] - grid[0])
    assert density.sum() == pytest.approx(1, abs=1e-6)
    assert draws.mean() == pytest.approx(density @ grid, rel=0.01)


def test_normal_marginals_give_the_multivariate_normal_density():
    mean, sd = np.array([1, -2, 30]), np.array([2, 0.1, 5])
    cov = CORR * np.outer(sd, sd)
    X = mean + 9 * sd * ps.rnorm((5, 3))
    copula = ps.GaussianCopula([stats.norm(m, s) for m, s in zip(mean, sd)], CORR)
    for law in (copula, ps.MultivariateNormal(mean, cov)):
        np.testing.assert_allclose(law.logpdf(X), stats.multivariate_normal(mean, cov).logpdf(X))
        pair = stats.multivariate_normal(mean[[2, 1]], cov[np.ix_([2, 1], [2, 1])])
        np.testing.assert_allclose(law.logpdf(X[:, [2, 1]], [2, 1]), pair.logpdf(X[:, [2, 1]]))


def test_density_is_read_by_name_and_is_zero_outside_the_support():
    X = LAW.Xall(4)
    np.testing.assert_array_equal(LAW.logpdf(X[["c", "a", "b"]]), LAW.logpdf(X.to_numpy()))
    np.testing.assert_allclose(LAW.logpdf(X.iloc[0, ::-1]), LAW.logpdf(X)[:1])
    np.testing.assert_allclose(LAW.logpdf(X, "a"), MARGINALS["a"].logpdf(X["a"]))
    assert (LAW.logpdf([[-1, 1, 2], [1, -1, 2], [1, 1, 4]]) == -np.inf).all()


@pytest.mark.parametrize(
    "make",
    [
        stats.expon,
        NoUpperQuantile(a=0),
        pytest.param(lambda: stats.make_distribution(stats.gamma)(a=1), marks=NEWER),
    ],
)
def test_both_tails_are_accurate(make):
    law, scores = as_marginal(make()), np.array([-30, -12, -6, -1, 0, 2, 6, 8.5, 12, 30])
    exact = -log_ndtr(-scores)
    np.testing.assert_allclose(from_scores(law, scores), exact, rtol=1e-9)
    np.testing.assert_allclose(to_scores(law, exact), scores, atol=1e-9)


@pytest.mark.parametrize("law", [stats.norm(3, scale=2), stats.lognorm(0.4, 1, scale=5)])
def test_closed_forms_equal_the_quantiles(law):
    scores = np.linspace(-4, 4, 9)
    values = from_scores(as_marginal(law), scores)
    np.testing.assert_allclose(values, law.ppf(stats.norm.cdf(scores)))
    np.testing.assert_allclose(to_scores(as_marginal(law), values), scores, atol=1e-12)


@NEWER
def test_newer_laws_give_the_same_numbers():
    old = ps.GaussianCopula([stats.norm(1, 2), stats.uniform(1, 2)], CORR[:2, :2])
    new = ps.GaussianCopula([stats.Normal(mu=1, sigma=2), stats.Uniform(a=1, b=3)], CORR[:2, :2])
    X = old.Xall(5, rng=1)
    np.testing.assert_allclose(new.Xall(5, rng=1), X)
    np.testing.assert_allclose(new.logpdf(X), old.logpdf(X))
    assert "Normal" in repr(new) and "norm(1, 2)" in repr(old)


def test_correlations_by_pair_or_by_label():
    for corr in ({("b", "a"): 0.6, (1, 2): -0.3}, LAW.corr.iloc[::-1, ::-1]):
        pd.testing.assert_frame_equal(ps.GaussianCopula(MARGINALS, corr).corr, LAW.corr)


def test_bulk_draws_equal_those_of_the_callbacks():
    bulk, slow = (
        ps.shapleyPermEx(None, LAW.Xall, Xset, 3, 10, 3, rng=1).X
        for Xset in (LAW.Xset, partial(LAW.Xset))
    )
    np.testing.assert_allclose(bulk, slow, rtol=1e-10)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: ps.GaussianCopula({"k": stats.poisson(2)}), "'k' must be a continuous"),
        (lambda: ps.GaussianCopula(stats.norm()), "dict or a list"),
        (lambda: ps.GaussianCopula({}), "empty"),
        (lambda: ps.GaussianCopula(MARGINALS, 2 * CORR), "not covariances"),
        (lambda: ps.GaussianCopula(MARGINALS, np.eye(2)), "3 marginals"),
        (lambda: ps.GaussianCopula(MARGINALS, {("a", "b"): 1}), "positive definite"),
        (lambda: ps.GaussianCopula(MARGINALS, {("a", "z"): 0.1}), "not among"),
        (lambda: ps.GaussianCopula(MARGINALS, {(0, 1): 0.1, (1, 0): 0.2}), "two values"),
        (lambda: LAW.Xset(1, "a", "c", [7]), "outside its support"),
        (lambda: LAW.logpdf(np.ones((2, 2))), "one column for each"),
        (lambda: LAW.logpdf(pd.DataFrame(np.ones((1, 3)), columns=list("abz"))), "those names"),
    ],
)
def test_bad_arguments(call, message):
    with pytest.raises((ValueError, TypeError), match=message):
        call()
