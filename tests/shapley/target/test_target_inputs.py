"""Groups, and fixed, discrete and categorical inputs."""

import pickle

import numpy as np
import pytest
from scipy import stats

import pysensitivity as ps
from pysensitivity.formulas.aggregation import shapley_from_subsets
from pysensitivity.models.failure_cases import linear_failure_variances

NORMAL = stats.norm()
GROUPED = ps.Inputs(
    {"a": NORMAL, "g": 9.81, "b": NORMAL, "c": NORMAL, "d": NORMAL},
    {("a", "b"): 0.5},
    groups={"ac": ["a", "c"]},
)
MIXED = ps.Inputs(
    {
        "n": ("binom", {"size": 3, "prob": 0.3}),
        "soil": ("choice", {"values": ["clay", "rock"], "prob": [0.8, 0.2]}),
        "idle": ("choice", {"values": [1, 2, 3]}),
    }
)


def total(X):
    assert (X["g"] == 9.81).all()
    return X["a"] + X["b"] + X["c"] + X["d"]


def grouped_effects(t):
    variances = linear_failure_variances(np.ones(4), GROUPED.corr, t)[[0, 5, 2, 7, 8, 13, 10, 15]]
    return shapley_from_subsets(variances / variances[-1])


def load(X):
    return X["n"] + 1.5 * (X["soil"] == "rock")


def mixed_effects():
    n, soil = stats.binom.pmf(range(4), 3, 0.3), np.array([0.8, 0.2])
    fails = np.add.outer(range(4), [0, 1.5]) > 2.2
    p = n @ fails @ soil
    gap = (n @ (fails @ soil) ** 2 - (n @ fails) ** 2 @ soil) / (p - p * p)
    return [(1 + gap) / 2, (1 - gap) / 2, 0]


def assert_near(x, exact, most=0.04):
    assert (abs(x.Shapley["original"] - exact) < 4 * x.Shapley["std. error"]).all()
    assert x.Shapley["std. error"].max() < most


@pytest.mark.parametrize(
    "options",
    [{}, {"n_perm": 300}, {"estimator": "anchored"}, {"estimator": "metamodel", "N": 100}],
)
def test_a_group_has_one_effect_and_a_fixed_input_none(options, tmp_path):
    ps.shapleyTarget(total, GROUPED, 6, **options).save(tmp_path / "x.zip")
    x = ps.load(tmp_path / "x.zip")
    assert list(x.Shapley.index) == ["ac", "b", "d"] and "ac, b" in x.closed.index
    assert list(x.X) == list(x.fit_X) == list("agbcd") and list(x.sampling.means) == list("abcd")
    assert_near(x.tell(total(x.X)), grouped_effects(6))


@pytest.mark.filterwarnings("ignore:The neighbours")
@pytest.mark.parametrize("estimator", ["pick-freeze", "metamodel"])
def test_groups_from_a_sample(estimator):
    X = ps.ScoreMixture(GROUPED, [1.5, 1.5, 1, 1]).Xall(3000)[list("dcgba")]
    g = ps.ScoreMixture(GROUPED, [1.5, 1.5, 1, 1])
    x = ps.shapleyTarget_knn(X, total(X), 5, GROUPED, g, estimator=estimator)
    assert list(x.Shapley.index) == ["ac", "b", "d"] and list(x.X) == list(X)
    np.testing.assert_allclose(x.Shapley["original"], grouped_effects(5), atol=0.04)


@pytest.mark.parametrize(
    "options", [{}, {"estimator": "anchored"}, {"estimator": "metamodel", "N": 200}]
)
def test_discrete_inputs(options):
    x = ps.shapleyTarget(load, MIXED, 2.2, **options)
    assert_near(x, mixed_effects())
    again = ps.shapleyTarget(load, MIXED, 2.2, sampling=x.sampling, **options)
    assert_near(again, mixed_effects())


@pytest.mark.parametrize("inputs", [None, MIXED])
@pytest.mark.parametrize("estimator", ["pick-freeze", "double-mc", "metamodel"])
def test_ties_are_pooled_however_the_rows_are_sorted(estimator, inputs):
    X = MIXED.sample(3000).sort_values(["n", "soil"])
    x = ps.shapleyTarget_knn(X, load(X), 2.2, inputs, estimator=estimator)
    np.testing.assert_allclose(x.Shapley["original"], mixed_effects(), atol=0.04)


def test_a_correlated_discrete_input_needs_a_group():
    laws, corr = {"n": stats.poisson(3), "a": NORMAL, "b": NORMAL}, {("n", "a"): 0.5}
    with pytest.raises(ValueError, match="'n' is discrete and correlated with 'a'.* one group"):
        ps.shapleyTarget(lambda X: pytest.fail("it ran"), ps.Inputs(laws, corr), 9)
    grouped = ps.Inputs(laws, corr, groups={"na": ["n", "a"]})
    x = ps.shapleyTarget(lambda X: X["n"] + X["a"], grouped, 9, 4000, estimator="anchored")
    assert x.Shapley["original"].tolist() == [1, 0]


def test_discrete_inputs_never_get_weights_from_a_density():
    g = ps.ScoreMixture(MIXED, [1, 1, 0])
    X = g.Xall(200)
    with pytest.raises(ValueError, match="no density"):
        g.logpdf(X)
    with pytest.raises(ValueError, match='estimator="metamodel"'):
        ps.shapleyTarget_knn(X, load(X), 2.2, MIXED, g)
    with pytest.raises(ValueError, match="same laws"):
        ps.shapleyTarget(load, MIXED.marginals | {"n": stats.poisson(1)}, 2.2, sampling=g)


def test_a_copy_of_discrete_inputs_shares_their_sampling_law():
    g = ps.ScoreMixture(MIXED, [1, 1, 0])
    own, copied = (
        ps.shapleyTarget(load, MIXED, 2.2, 2000, sampling=law, rng=1)
        for law in (g, pickle.loads(pickle.dumps(g)))
    )
    assert own.Shapley.equals(copied.Shapley)
