import numpy as np
import pandas as pd
import pytest
from scipy import stats

import pysensitivity as ps
from pysensitivity.formulas.aggregation import shapley_from_subsets
from pysensitivity.models.failure_cases import linear_failure_variances

COV = np.array([[4, 0.5, 0], [0.5, 1, -0.3], [0, -0.3, 0.5]])
F = ps.MultivariateNormal([0, 0, 0], COV, names=list("abc"))
G = ps.ScoreMixture(F, [2.6, 1.5, 0.2])


@pytest.mark.parametrize("n_perm", [None, 40])
@pytest.mark.parametrize("estimator", ["pick-freeze", "double-mc"])
@pytest.mark.parametrize(("g", "t"), [(None, 2), (G, 7)])
def test_estimates_meet_the_closed_form(g, t, estimator, n_perm):
    X = (g or F).Xall(8000)
    x = ps.shapleyTarget_knn(X, X.sum(axis=1), t, F, g, estimator=estimator, n_perm=n_perm)
    exact = linear_failure_variances(np.ones(3), COV, t)
    exact /= exact[-1]
    known = [*shapley_from_subsets(exact), *exact[[1, 2, 4, 3, 5, 6]], stats.norm.sf(t / 5.9**0.5)]
    table = x.confint()
    assert (abs(table["original"] - known) < 4 * table["std. error"]).all()
    assert x.Shapley["std. error"].max() < 0.05
    assert x.Shapley["original"].sum() == pytest.approx(1)


def test_weighted_double_monte_carlo_by_brute_force():
    g = ps.MultivariateNormal([2, 1, 0], 1.5 * COV, names=list("abc"))
    X = g.Xall(200)
    x = ps.shapleyTarget_knn(X, X.sum(axis=1), 2, F, g, estimator="double-mc", n_knn=4)
    W = (X.sum(axis=1).to_numpy() > 2) * np.exp(F.logpdf(X) - g.logpdf(X))
    Z = (X / X.std())[["a", "c"]].to_numpy()
    inner = W[np.argsort(((Z[:, None] - Z) ** 2).sum(axis=2))[:, :4]]
    m, s = inner.mean(axis=1), (inner**2).mean(axis=1)
    ratio = np.exp(F.logpdf(X, ["a", "c"]) - g.logpdf(X, ["a", "c"]))
    c_b = W.mean() - np.mean((m**2 - (s - m**2) / 3) / ratio)
    assert x.V * (1 - x.closed.loc["a, c", "original"]) == pytest.approx(c_b)
    assert x.ess == pytest.approx(W.sum() ** 2 / (W**2).sum())


def test_sampling_from_f_gives_the_plain_estimator():
    X = F.Xall(500)
    plain = ps.shapleyTarget_knn(X, X.sum(axis=1), 1)
    equal = ps.shapleyTarget_knn(X, X.sum(axis=1), 1, F, ps.MultivariateNormal(F.mean, F.cov))
    pd.testing.assert_frame_equal(equal.confint(), plain.confint())
    below = ps.shapleyTarget_knn(X * [1, 1e6, 1], -X.sum(axis=1), -1, failure="below")
    pd.testing.assert_frame_equal(below.confint(), plain.confint())


def test_columns_are_matched_to_the_laws_by_name():
    X = G.Xall(1000)
    x, moved = (ps.shapleyTarget_knn(A, X.sum(axis=1), 6, F, G) for A in (X, X[["b", "c", "a"]]))
    pd.testing.assert_frame_equal(moved.Shapley.loc[list("abc")], x.Shapley)


def test_a_sample_from_another_law_warns():
    X = G.Xall(500)
    with pytest.warns(ps.SensitivityWarning, match="does not look drawn .* 'a'"):
        ps.shapleyTarget_knn(X, X.sum(axis=1), 6, F)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"threshold": 99}, "No failure"),
        ({"threshold": -99}, "are failures"),
        ({"sampling": G}, "needs inputs"),
        ({"inputs": ps.MultivariateNormal([0, 0], np.eye(2))}, "same inputs"),
        ({"inputs": ps.GaussianCopula([stats.expon()] * 3)}, "cannot come from"),
        ({"n_knn": 3}, "needs estimator"),
        ({"n_knn": 50, "estimator": "double-mc"}, "at least 400 rows"),
        ({"n_perm": 101}, "100 rows"),
    ],
)
def test_bad_arguments(options, message):
    X = F.Xall(100)
    with pytest.raises((ValueError, TypeError), match=message):
        ps.shapleyTarget_knn(X, X.sum(axis=1), **{"threshold": 1} | options)
