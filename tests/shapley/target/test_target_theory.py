"""The estimators against closed forms."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import pysensitivity as ps
from pysensitivity.formulas.aggregation import shapley_from_subsets
from pysensitivity.models.failure_cases import linear_failure_variances
from pysensitivity.shapley.target.estimators import Probability, pair_means

COV = np.array([[2, 0.5, 0], [0.5, 1, -0.3], [0, -0.3, 0.5]])
F, T = ps.MultivariateNormal([0, 0, 0], COV), 3.5
VARIANCES = linear_failure_variances(np.ones(3), COV, T)
CLOSED = VARIANCES[[1, 2, 4, 3, 5, 6]]
EFFECTS = shapley_from_subsets(VARIANCES / VARIANCES[-1])
P = stats.norm.sf(T / np.sqrt(COV.sum()))
LAWS = {
    "none": None,
    "mixture": ps.ScoreMixture(F, [[2, 1, 0], [1, 1.5, 1]], [np.eye(3), COV + 0.5], [2, 1]),
    "copula": ps.GaussianCopula([stats.t(9, 2, 1.4), stats.logistic(1, 0.6), stats.norm(0, 0.8)]),
}


def total(X):
    return np.asarray(X).sum(axis=1)


def assert_within(table, exact, errors=4):
    assert (abs(table["original"] - exact) < errors * table["std. error"]).all()


@pytest.mark.parametrize("estimator", ["pick-freeze", "double-mc"])
@pytest.mark.parametrize("law", ["mixture", "copula"])
def test_each_estimator_of_c_is_unbiased_on_the_smallest_sample(estimator, law):
    """One long design, cut into studies of two units a subset, where any bias is largest."""
    x = ps.shapleyTarget(total, F, T, 120_000, sampling=LAWS[law], estimator=estimator)
    logs = np.where(x.y.to_numpy().reshape(-1, x.Ni) > T, x._log_ratios, -np.inf)
    studies = x._layout.counts.min() // 2
    owners = x._layout.owners()
    units = np.array([np.flatnonzero(owners == u)[: 2 * studies] for u in (1, 2, 4, 3, 5, 6)])
    units = units.reshape(6, studies, 2)
    pairs = pair_means(logs, x._log_held)[units].mean(axis=2)
    means = np.exp(logs).mean(axis=1)
    ps_ = [Probability.of(means[units[:, k]].ravel()) for k in range(studies)]
    p, q = np.array([(p.value, p.squared) for p in ps_]).T
    if estimator == "pick-freeze":
        c, exact = pairs - q, CLOSED
    else:
        c, exact = p - pairs, VARIANCES[-1] - CLOSED  # c(-v) = E[Var(ψ | X_v)]
    assert (abs(c.mean(axis=1) - exact) < 4 * stats.sem(c, axis=1)).all()
    # The test has the power to see the bias of the uncorrected square.
    assert abs(q.mean() - P**2) < 4 * stats.sem(q) < np.mean(p**2) - P**2


def test_pair_means_are_the_corrected_squares_of_the_inner_means():
    W, w = ps.runif((5, 4)), ps.runif(5)
    m, s = W.mean(axis=1), (W**2).mean(axis=1)
    np.testing.assert_allclose(pair_means(np.log(W), np.log(w)), (m**2 - (s - m**2) / 3) / w)
    assert pair_means(np.full((1, 2), -np.inf), np.array([-np.inf])) == 0


@pytest.mark.parametrize("estimator", ["pick-freeze", "double-mc"])
def test_sampling_from_f_gives_the_plain_estimator(estimator):
    def run(sampling):
        return ps.shapleyTarget(total, F, 1, 3600, sampling=sampling, estimator=estimator, rng=1)

    plain = run(None)
    # An equal law that is another object goes through the weights.
    for same in (F, ps.MultivariateNormal([0, 0, 0], COV), ps.ScoreMixture(F, [0, 0, 0])):
        pd.testing.assert_frame_equal(run(same).confint(), plain.confint(), rtol=1e-9)
    failed = (plain.y.to_numpy() > 1).reshape(6, -1, plain.Ni)
    both = failed.mean(axis=2) - failed.var(axis=2, ddof=1)
    units = failed.mean(axis=2).ravel()
    q = units.mean() ** 2 - units.var(ddof=1) / len(units)
    np.testing.assert_allclose(plain.closed["original"] * plain.V, both.mean(axis=1) - q)
    assert plain.probability == pytest.approx(failed.mean())
    assert plain.ess == plain.failures == failed.sum()
    assert plain.sampling is None


def test_variance_bound_of_the_optimal_law():
    """Theorem 1, for a failure when three independent uniforms all exceed 1 - a.

    The optimal law is then uniform on that corner, and a term of pick-freeze is the constant
    a^k a^(2 (3 - k)) for k inputs held: its variance is 0, below p². Under f the term is a
    Bernoulli variable of that mean, whose variance is above p².
    """
    a, n = 0.4, 4000
    f, optimal = (ps.GaussianCopula([stats.uniform(1 - w, w)] * 3) for w in (1, a))

    def variances(sampling):
        x = ps.shapleyTarget(None, f, 1 - a, 12 * n, sampling=sampling)
        logs = np.where(x.X.min(axis=1).to_numpy().reshape(-1, 2) > 1 - a, x._log_ratios, -np.inf)
        terms = pair_means(logs, x._log_held).reshape(6, n)
        return terms.mean(axis=1), terms.var(axis=1, ddof=1)

    with pytest.warns(ps.SensitivityWarning, match="Failures outside are missed"):
        means, best = variances(optimal)
    exact = np.repeat([a**5, a**4], 3)
    np.testing.assert_allclose(means, exact)
    plain = variances(None)[1]
    np.testing.assert_allclose(plain, exact * (1 - exact), rtol=0.5)
    assert (best <= a**6).all() and (a**6 <= plain).all()


def test_variance_bound_where_the_optimal_terms_vary():
    """For X1 + X2 > t, the optimal law has W = p and f_1 / g_1 = p / P(failure | X1)."""
    t, n = 3, 20_000
    p = stats.norm.sf(t / np.sqrt(2))
    first = np.sqrt(0.5) * (stats.norm.isf(p * ps.runif(n)) + ps.rnorm(n))
    terms = pair_means(np.full((n, 2), np.log(p)), np.log(p / stats.norm.sf(t - first)))
    exact = linear_failure_variances([1, 1], np.eye(2), t)[1] + p**2
    assert abs(terms.mean() - exact) < 4 * stats.sem(terms)
    assert 0 < terms.var() <= p**2 <= exact * (1 - exact)


@pytest.mark.parametrize("aggregation", ["subsets", "permutations"])
@pytest.mark.parametrize("estimator", ["pick-freeze", "double-mc"])
@pytest.mark.parametrize("law", LAWS)
def test_estimates_meet_the_closed_form(law, estimator, aggregation):
    options = {"sampling": LAWS[law], "estimator": estimator, "aggregation": aggregation}
    x = ps.shapleyTarget(total, F, T, 50_000, **options)
    assert list(x.closed.index) == ["X1", "X2", "X3", "X1, X2", "X1, X3", "X2, X3"]
    assert_within(x.confint(), [*EFFECTS, *CLOSED / VARIANCES[-1], P])
    assert x.Shapley["original"].sum() == pytest.approx(1)
    assert x.Shapley["std. error"].max() < 0.04


@pytest.mark.parametrize("options", [{}, {"n_perm": 200}])
def test_standard_errors_match_the_spread(options):
    runs = [
        ps.shapleyTarget(total, F, T, 8000, sampling=LAWS["mixture"], **options).confint()
        for _ in range(50)
    ]
    estimates, errors = np.array(runs)[..., :2].transpose(2, 0, 1)
    np.testing.assert_allclose(np.sqrt((errors**2).mean(axis=0)), estimates.std(axis=0), rtol=0.3)


def test_effects_do_not_change_under_a_map_of_each_input():
    corr = [[1, 0.4], [0.4, 1]]
    laws = [stats.gamma(2), stats.weibull_min(1.5)]

    def model(X):
        return sum(stats.norm.isf(law.sf(column)) for law, column in zip(laws, X.T))

    mapped = ps.shapleyTarget(model, ps.GaussianCopula(laws, corr), 8, 5000, rng=1)
    normal = ps.shapleyTarget(total, ps.MultivariateNormal([0, 0], corr), 8, 5000, rng=1)
    pd.testing.assert_frame_equal(mapped.confint(), normal.confint(), rtol=1e-6)


def test_draws_outside_the_support_weigh_nothing():
    f = ps.GaussianCopula([stats.uniform()] * 2)
    g = ps.MultivariateNormal([0.8, 0.8], 0.06 * np.eye(2))
    x = ps.shapleyTarget(total, f, 1.5, sampling=g)
    # E[ψ | X1] = (X1 - 1/2)+, whose mean square is 1/24.
    closed = (1 / 24 - 1 / 64) / (7 / 64)
    assert_within(x.confint(), [0.5, 0.5, closed, closed, 1 / 8])
