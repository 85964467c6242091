"""The anchored estimator."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import pysensitivity as ps
from pysensitivity.formulas.aggregation import shapley_from_subsets
from pysensitivity.models.failure_cases import linear_failure_variances
from pysensitivity.shapley.target.anchored import walk

COV = np.array([[2, 0.5, 0], [0.5, 1, -0.3], [0, -0.3, 0.5]])
F, T = ps.MultivariateNormal([0, 0, 0], COV), 3.5
VARIANCES = linear_failure_variances(np.ones(3), COV, T)
CLOSED = VARIANCES / VARIANCES[-1]
EXACT = [*shapley_from_subsets(CLOSED), *CLOSED[[1, 2, 4, 3, 5, 6]], stats.norm.sf(T / 3.9**0.5)]
LAWS = {
    "fitted": "cross-entropy",
    "none": None,
    "mixture": ps.ScoreMixture(F, [1.8, 1.3, 0]),
    "copula": ps.GaussianCopula([stats.t(9, 2, 1.4), stats.logistic(1, 0.6), stats.norm(0, 0.8)]),
}


def total(X):
    return np.asarray(X).sum(axis=1)


def anchored(model=total, N=20_000, threshold=T, **options):
    return ps.shapleyTarget(model, F, threshold, N, estimator="anchored", **options)


def assert_exact(x):
    table = x.confint()
    assert (abs(table["original"] - EXACT) < 4 * table["std. error"]).all()
    assert x.Shapley["original"].sum() == pytest.approx(1)
    assert x.Shapley["std. error"].max() < 0.05


@pytest.mark.parametrize("law", LAWS)
def test_estimates_meet_the_closed_form(law):
    x = anchored(sampling=LAWS[law])
    assert_exact(x)
    assert 20_000 - 3 < x.runs == len(x.fit_X) + len(x.X) <= 20_000


@pytest.mark.parametrize("with_model", [True, False])
def test_saved_results_can_be_told(with_model, tmp_path):
    anchored(total if with_model else None, sampling=LAWS["mixture"]).save(tmp_path / "x.zip")
    x = ps.load(tmp_path / "x.zip")
    assert x.fit_X.empty != with_model
    assert_exact(x.tell(total(x.X)))


@pytest.mark.parametrize("with_model", [True, False])
def test_a_failed_run_drops_its_chain(with_model):
    x = anchored(total if with_model else None, sampling=LAWS["mixture"])
    with pytest.warns(ps.SensitivityWarning, match="Dropped"):
        x.tell(np.where(x.X.index % 17, total(x.X), np.nan), on_failed="drop")
    assert_exact(x)


def test_ignored_inputs_get_exactly_nothing():
    f = ps.MultivariateNormal(np.zeros(20), np.eye(20))
    x = ps.shapleyTarget(lambda X: X[:, :5] @ [5, 4, 3, 2, 1], f, 27.44, estimator="anchored")
    effects, errors = x.Shapley.to_numpy().T[:2]
    assert not effects[5:].any()
    assert (abs(effects[:5] - [0.31057, 0.27187, 0.2125, 0.1401, 0.06496]) < 4 * errors[:5]).all()


def test_a_step_has_the_conditional_law():
    n, corr = 20_000, F._corr
    start = np.tile([1.0, -2, 3], (n, 1))
    steps = walk(start, ps.rnorm((n, 3)), np.tile([1, 2, 0], (n, 1)), np.arange(3), corr)
    np.testing.assert_array_equal(steps[:, 0, [0, 2]], start[:, [0, 2]])
    np.testing.assert_allclose(steps[:, 1].mean(axis=0), corr[0], atol=0.03)
    np.testing.assert_allclose(np.cov(steps[:, 1].T), corr - np.outer(corr[0], corr[0]), atol=0.04)
    np.testing.assert_allclose(np.cov(steps[:, 2].T), corr, atol=0.04)


def test_standard_errors_match_the_spread():
    runs = [anchored(N=2000, sampling=LAWS["mixture"]).confint() for _ in range(50)]
    estimates, errors = np.array(runs)[..., :2].transpose(2, 0, 1)
    np.testing.assert_allclose(np.sqrt((errors**2).mean(axis=0)), estimates.std(axis=0), rtol=0.3)


def test_n_perm_is_the_number_of_chains():
    x = anchored(N=4000, n_perm=100)
    assert len(x.X) == 300 and x.runs == 4000


def test_failure_below_mirrors_failure_above():
    below = anchored(lambda X: -total(X), 4000, -T, failure="below", rng=1)
    pd.testing.assert_frame_equal(below.confint(), anchored(N=4000, rng=1).confint())


def test_few_anchors_warn_and_none_keep_the_runs():
    with pytest.warns(ps.SensitivityWarning, match=r"rest on about \d failures"):
        anchored(N=2000, threshold=5.7, sampling=None, rng=1)
    with pytest.raises(ps.OutputError, match="No failure") as caught:
        anchored(N=2000, threshold=20, sampling=None)
    np.testing.assert_allclose(caught.value.y, total(caught.value.X))


def test_a_constant_output_gives_nan():
    x = anchored(None, 400, sampling=None)
    with pytest.warns(ps.SensitivityWarning, match="constant"):
        assert x.tell(np.full(400, 2.0)).Shapley.isna().all(axis=None)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"Ni": 3}, "no use"),
        ({"aggregation": "subsets"}, "goes by permutations"),
        ({"n_perm": 5}, "at least 20"),
        ({"n_perm": 5000}, "at least 50,000"),
    ],
)
def test_bad_arguments_are_refused_before_any_run(options, message):
    with pytest.raises(ValueError, match=message):
        anchored(lambda X: pytest.fail("it ran"), **options)
