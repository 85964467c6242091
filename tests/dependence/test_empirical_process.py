"""EPtest."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import pysensitivity as ps


@pytest.fixture
def data():
    X = pd.DataFrame(ps.runif((200, 3), -1, 1), columns=["a", "b", "c"])
    return X, X["a"] + X["a"] * X["b"]


def test_at_one_point_it_is_a_test_of_zero_covariance():
    x, y = ps.runif(50), ps.rnorm(50)
    terms = (y - y.mean()) * ((x <= 0.5) - np.mean(x <= 0.5))
    test = ps.EPtest(x, y, doe=[0.5])
    assert test.ddl == 1
    assert_allclose(test.statistics, 50 * terms.mean() ** 2 / terms.var())


@pytest.mark.parametrize("u", [None, 0])
def test_a_true_hypothesis_is_rejected_at_the_nominal_rate(u):
    samples = (ps.runif((300, 3), -1, 1) for _ in range(300))
    p = np.array([ps.EPtest(X[:, :2], X[:, 2] + (u == 0) * X[:, 0], u).p_value for X in samples])
    assert 0.05 < np.mean(p < 0.1) < 0.15  # a standard error of 0.017


def test_an_input_that_acts_only_in_an_interaction_is_found(data):
    X, y = data
    assert ps.EPtest(X[["b"]], y).p_value > 0.05
    assert ps.EPtest(X[["a", "b"]], y, "a").p_value < 0.001


def test_names_stand_for_positions_and_align_the_points(data):
    X, y = data
    doe = pd.DataFrame(ps.runif((8, 3)), columns=X.columns)
    named = ps.EPtest(X, y[::-1], ["c", "a"], doe[["c", "a", "b"]])
    assert named["p-value"] == ps.EPtest(X.to_numpy(), y.to_numpy(), [0, 2], doe.to_numpy()).p_value
    assert named.tested == ["b"]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"u": 3}, "start at 0"),
        ({"u": [0, 1, 2]}, "none to test"),
        ({"Kdoe": 0}, "Kdoe"),
        ({"tau": 0}, "tau"),
        ({"tau": 10}, "no direction"),
        ({"doe": np.zeros((4, 2))}, "2 columns.*but X has"),
        ({"doe": pd.DataFrame(np.zeros((4, 3)), columns=list("xyz"))}, "same names"),
        ({"doe": np.full((4, 3), 5.0)}, "nothing to compare"),
    ],
)
def test_bad_arguments(data, options, message):
    with pytest.raises(ValueError, match=message):
        ps.EPtest(*data, **options)
