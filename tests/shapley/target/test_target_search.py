"""The default sampling law finds the failures."""

import numpy as np
import pytest
from scipy.stats import norm

import pysensitivity as ps
from pysensitivity.random.state import as_stream
from pysensitivity.shapley.target.mixture import Mixture
from pysensitivity.shapley.target.widening import widened

F = ps.MultivariateNormal(np.zeros(3), np.eye(3))
EVEN = [1 / 3] * 3


@pytest.mark.parametrize(
    ("model", "threshold", "p", "effects"),
    [
        (lambda X: X.sum(axis=1), 14, norm.sf(14 / 3**0.5), EVEN),
        (lambda X: abs(X[:, 0] + X[:, 1]), 7, 2 * norm.sf(7 / 2**0.5), [0.5, 0.5, 0]),
        (lambda X: abs(X).max(axis=1), 4.8, 6 * norm.sf(4.8), EVEN),
        (lambda X: np.maximum(X[:, 0], 9 * X[:, 1] - 36), 4.5, 2 * norm.sf(4.5), [0.5, 0.5, 0]),
        (lambda X: X.sum(axis=1) > 8, 0.5, norm.sf(8 / 3**0.5), EVEN),
        (lambda X: X.sum(axis=1), 0, 0.5, EVEN),
    ],
    ids=["1e-16", "two regions", "six regions", "region the slope hides", "flag", "common"],
)
@pytest.mark.filterwarnings("ignore:The effects rest on")
def test_probability_and_effects(model, threshold, p, effects):
    x = ps.shapleyTarget(model, F, threshold)
    assert abs(x.probability - p) < 4 * x.probability_error < 0.2 * p
    assert (abs(x.Shapley["original"] - effects) < 4 * x.Shapley["std. error"] + 1e-4).all()


def test_two_regions_get_a_component_each():
    g = ps.shapleyTarget(lambda X: abs(X[:, 0] + X[:, 1]), F, 7).sampling
    np.testing.assert_allclose(np.sort(g.means["X1"]), [-3.6, 3.6], atol=0.3)
    np.testing.assert_allclose(g.weights, 0.5, atol=0.1)


def test_the_law_is_widened_along_the_boundary_and_not_for_idle_inputs():
    g = Mixture(np.ones(1), np.array([[3.0, 3, 0]]), np.eye(3)[None])
    added = widened(g, np.eye(3), as_stream(1)).covs[0] - np.eye(3)
    # Two thirds of the subsets hold one of the two inputs, and shift the pair by (1, -1, 0).
    np.testing.assert_allclose(added / added[0, 0], np.outer([1, -1, 0], [1, -1, 0]), atol=1e-12)
    assert added[0, 0] == pytest.approx(2 / 3, abs=0.2)


@pytest.mark.parametrize("N", [4000, 7777])
def test_the_budget_counts_every_run(N):
    seen = []

    def model(X):
        seen.append(X)
        return X[:, 0] + X[:, 1]

    x = ps.shapleyTarget(model, F, 3, N)
    assert N - 6 < x.runs == sum(map(len, seen)) <= N
    np.testing.assert_array_equal(np.vstack(seen), np.vstack([x.fit_X, x.X]))
    np.testing.assert_array_equal(x.fit_y, model(x.fit_X.to_numpy()))
    assert f"after {len(x.fit_y)}" in repr(x)


def test_failure_below_mirrors_failure_above():
    above = ps.shapleyTarget(lambda X: X[:, 0] + X[:, 1], F, 3, 4000, rng=1)
    below = ps.shapleyTarget(lambda X: -X[:, 0] - X[:, 1], F, -3, 4000, failure="below", rng=1)
    assert above.confint().equals(below.confint())


@pytest.mark.parametrize(
    ("model", "threshold", "message"),
    [
        (lambda X: np.tanh(X[:, 0]), 2, "No failure .* raise N"),
        (lambda X: np.zeros(len(X)), 0.5, "No failure"),
        (lambda X: X[:, 0], -9, "are failures .* failure='below'"),
        (lambda X: np.where(X[:, 0] > 3.5, np.nan, X[:, 0]), 4, "NaN or inf.*on_failed"),
    ],
)
def test_a_hopeless_search_stops_early_and_keeps_its_runs(model, threshold, message):
    with pytest.raises(ps.OutputError, match=message) as caught:
        ps.shapleyTarget(model, F, threshold, 4000)
    assert 0 < len(caught.value.y) <= 2000
    np.testing.assert_array_equal(caught.value.y, model(caught.value.X.to_numpy()))


def test_runs_without_output_can_be_left_out_of_the_fit():
    def model(X):
        return np.where(np.arange(len(X)) == 0, np.inf, X[:, 0] + X[:, 1])

    with pytest.warns(ps.SensitivityWarning) as caught:
        x = ps.shapleyTarget(model, F, 4, 8000, on_failed="drop")
    assert ["fitted without" in str(w.message) for w in caught] == [True, False]
    assert x.probability == pytest.approx(norm.sf(4 / 2**0.5), rel=0.1)


@pytest.mark.filterwarnings("ignore:The effects rest on")
def test_a_search_cut_short_warns():
    with pytest.warns(ps.SensitivityWarning, match="too few runs to check"):
        ps.shapleyTarget(lambda X: X.sum(axis=1), F, 8, 1000)


@pytest.mark.parametrize("estimator", ["pick-freeze", "anchored"])
def test_a_mode_with_no_slope_is_found(estimator):
    def model(X):
        return X[:, 0] + 100 * (X[:, 1:].min(axis=1) > 1.73)

    f = ps.MultivariateNormal(np.zeros(5), np.eye(5))
    x = ps.shapleyTarget(model, f, 4.75, estimator=estimator)
    np.testing.assert_allclose(x.Shapley["original"], [0.24963, *[0.18759] * 4], atol=0.07)
    assert x.probability == pytest.approx(4.07e-6, rel=0.15)
