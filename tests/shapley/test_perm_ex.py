import itertools
from functools import partial

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import pysensitivity as ps
from pysensitivity.formulas.aggregation import contributions, shapley_from_subsets
from pysensitivity.models.known import ishigami_indices, linear_gaussian_indices

LAW = ps.MultivariateNormal([0, 5, -1], [[1, 0, 0], [0, 1, 1.8], [0, 1.8, 4]])
COPULA = ps.GaussianCopula(
    {"a": stats.lognorm(1), "b": stats.uniform(), "c": stats.expon()},
    {("a", "b"): 0.6, ("b", "c"): -0.4},
)


def total(X):
    return X.sum(axis=1)


def assert_near(x, exact, tolerance):
    for field, column in (("Shapley", "shapley"), ("SobolS", "first"), ("SobolT", "total")):
        np.testing.assert_allclose(x[field]["original"], exact[column], atol=tolerance)


def test_linear_gaussian_closed_form():
    x = ps.shapleyPermEx(total, LAW.Xall, LAW.Xset, 3, 200_000, 20_000)
    # By hand, for the correlated pair: (1 + 1.8 + 0.81 * (4 - 1) / 2) / 9.6.
    exact = linear_gaussian_indices([1, 1, 1], LAW.cov)
    np.testing.assert_allclose(exact["shapley"], np.array([1, 4.015, 4.585]) / 9.6)
    assert_near(x, exact, 0.015)
    assert x.Shapley["original"].sum() == pytest.approx(1)


def test_ishigami_closed_form():
    def Xset(n, Sj, Sjc=None, xjc=None):
        return ps.runif((n, len(Sj)), -np.pi, np.pi)

    x = ps.shapleyPermEx(ps.ishigami_fun, partial(Xset, Sj=range(3)), Xset, 3, 1e5, 3000, 10)
    assert_near(x, ishigami_indices(), 0.025)


@pytest.mark.parametrize("method", [ps.shapleyPermEx, ps.shapleyPermRand])
@pytest.mark.parametrize("law", [LAW, COPULA], ids=["normal", "copula"])
def test_bulk_draws_equal_the_callbacks(method, law, monkeypatch):
    called = method(None, law.Xall, partial(law.Xset), 3, 9, 4, rng=2)
    # Only a call of Xset that conditions on something maps values back to scores.
    to_scores = law._to_scores

    def unconditional(values, columns):
        assert not len(columns)
        return to_scores(values, columns)

    monkeypatch.setattr(law, "_to_scores", unconditional)
    bulk = method(None, law.Xall, law.Xset, 3, 9, 4, rng=2)
    np.testing.assert_allclose(bulk.X, called.X, rtol=1e-10, atol=1e-12)


@given(st.floats(-1e6, 1e6), st.sampled_from([-3, 1e-9, 1e9]))
def test_shift_and_scale_change_nothing(shift, gain):
    x = ps.shapleyPermEx(total, LAW.Xall, LAW.Xset, 3, 50, 9)
    expected = x.summary()
    np.testing.assert_allclose(
        x.tell(gain * (x.y + shift), replace=True).summary(), expected, atol=1e-7
    )


def test_one_input_has_all_the_variance():
    law = ps.MultivariateNormal([0], [[2]])
    x = ps.shapleyPermEx(total, law.Xall, law.Xset, 1, 20, 5)
    assert x.summary()["original"].tolist() == [1, 1, 1]


def test_twelve_inputs_are_refused_at_once():
    def never(*args):
        pytest.fail("something was drawn")

    with pytest.raises(ValueError, match="1,580,705,281,000 model runs.*shapleyPermRand"):
        ps.shapleyPermEx(never, never, never, 12, 1000, 100)


def test_the_limit_is_adjustable():
    previous = ps.set_design_limit(100)
    try:
        with pytest.raises(ValueError, match="limit of 100 "):
            ps.shapleyPermEx(None, LAW.Xall, LAW.Xset, 3, 9, 4)
    finally:
        ps.set_design_limit(previous)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"Ni": 1}, "Ni must be"),
        ({"d": 2}, "law has 3"),
        ({"colnames": ["a"]}, "1 names for d=3"),
        ({"Xall": lambda n: np.ones((3, n))}, r"Xall returned shape \(3, 9\)"),
        ({"Xset": lambda n, *rest: np.ones((n, 3))}, "Xset returned shape"),
        ({"Xset": lambda n, Sj, *rest: np.full((n, len(Sj)), np.nan)}, "NaN"),
    ],
)
def test_bad_arguments_stop_before_any_run(change, message):
    arguments = {"Xall": LAW.Xall, "Xset": LAW.Xset, "d": 3, "Nv": 9, "No": 4} | change
    with pytest.raises(ValueError, match=message):
        ps.shapleyPermEx(lambda X: pytest.fail("the model ran"), **arguments)


def test_subsets_and_permutations_aggregate_alike():
    values = np.r_[0, ps.runif(15)]
    orders = np.array(list(itertools.permutations(range(4))))
    chains = values[np.cumsum(1 << orders, axis=1)]
    np.testing.assert_allclose(contributions(orders, chains).mean(0), shapley_from_subsets(values))
