import numpy as np
import pandas as pd
import pytest
from scipy.special import sici
from scipy.stats import qmc

import pysensitivity as ps

# Each function with its number of inputs, their range and its exact mean.
MEANS = [
    (ps.sobol_fun, 8, (0, 1), 1),
    (ps.ishigami_fun, 3, (-np.pi, np.pi), 3.5),
    (ps.linkletter_fun, 8, (0, 1), 0.2 * (1 - 2**-8)),
    (ps.heterdisc_fun, 4, (0, 20), -0.5),
    (
        ps.friedman_fun,
        5,
        (0, 1),
        10 * (np.euler_gamma + np.log(np.pi) - sici(np.pi)[1]) / np.pi + 55 / 6,
    ),
    (ps.amandine_fun, 15, (0, 1), 5 / 3 + 6.5),
    (ps.matyas_fun, 2, (0, 1), 52 / 3),
]
WIDTHS = [row[:2] for row in MEANS] + [
    (ps.morris_fun, 20),
    (ps.atantemp_fun, 2),
    (ps.campbell1D_fun, 4),
]


def spread(d, low=0, high=1):
    return low + (high - low) * qmc.Sobol(d, seed=1).random_base2(13)


@pytest.mark.parametrize(("function", "d", "bounds", "mean"), MEANS)
def test_mean_is_the_closed_form(function, d, bounds, mean):
    assert function(spread(d, *bounds)).mean() == pytest.approx(mean, rel=1e-3)


def test_amandine_minor_inputs_have_a_set_spread():
    X = spread(15)
    X[:, :5] = 0.5
    assert ps.amandine_fun(X).std() == pytest.approx(1.5, rel=1e-3)


def test_atantemp_passes_through_each_arctangent():
    X = ps.runif((4, 2), -7, 7)
    np.testing.assert_allclose(ps.atantemp_fun(X, 5)[:, :2], np.arctan(X))
    with pytest.raises(ValueError, match="at least 2"):
        ps.atantemp_fun(X, 1)


def test_campbell_is_finite_where_its_peak_vanishes():
    np.testing.assert_array_equal(ps.campbell1D_fun([[0, 1, 0, 2]]), np.full((1, 181), 13))
    with pytest.raises(ValueError, match="theta"):
        ps.campbell1D_fun(np.ones((1, 4)), np.ones((2, 2)))


@pytest.mark.parametrize(("function", "d"), WIDTHS)
def test_runs_are_independent_and_extra_columns_idle(function, d):
    X = ps.runif((3, d + 1))
    one_by_one = np.concatenate([function(row[None, :d]) for row in X])
    np.testing.assert_allclose(function(pd.DataFrame(X)), one_by_one, atol=1e-12)
    with pytest.raises(ValueError, match=f"at least {d} columns"):
        function(X[:, : d - 1])
    X[1, 0] = np.nan
    assert np.isnan(function(X)[1]).all()
