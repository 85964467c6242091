import numpy as np
import pandas as pd
import pytest
from scipy.linalg import block_diag

import pysensitivity as ps
from pysensitivity.models.known import linear_gaussian_indices


def even(d, rho=0.5):
    return np.full((d, d), rho) + (1 - rho) * np.eye(d)


def test_equals_the_definition_over_all_subsets():
    A, order = ps.rnorm((9, 4)), ps.sample(7)
    cov, beta = block_diag(A.T @ A, even(2), 3)[order][:, order], ps.rnorm(7)
    expected = linear_gaussian_indices(beta, cov)["shapley"]
    np.testing.assert_allclose(ps.shapleyLinearGaussian(beta, cov), expected)


@pytest.mark.parametrize("units", np.array([[1e4, 1, 1], [1e10, 1, 1e-3]]))
def test_units_change_nothing(units):
    effects = ps.shapleyLinearGaussian(1 / units, even(3) * np.outer(units, units))
    np.testing.assert_allclose(effects, 1 / 3)


def test_copies_of_an_input_share_its_effect_and_a_fixed_input_has_none():
    effects = ps.shapleyLinearGaussian([1, 0, 1, 5], block_diag(np.ones((2, 2)), 1, 0))
    np.testing.assert_allclose(effects, [0.25, 0.25, 0.5, 0])


def test_labels_are_aligned():
    cov = pd.DataFrame(np.diag([1, 3]), list("ab"), list("ab"))
    effects = ps.shapleyLinearGaussian(pd.Series({"b": 1, "a": 1}), cov)
    assert effects.to_dict() == pytest.approx({"a": 0.25, "b": 0.75})


def test_constant_output_gives_nan():
    with pytest.warns(ps.SensitivityWarning, match="constant"):
        assert ps.shapleyLinearGaussian([1, -1], np.ones((2, 2))).isna().all()


@pytest.mark.parametrize(
    ("beta", "cov", "message"),
    [
        ([1, 2, 3], np.eye(2), "intercept"),
        ([1, 2], [[1, 2], [2, 1]], "semidefinite"),
        (np.ones(40), even(40), "40 inputs form one group"),
    ],
)
def test_bad_arguments(beta, cov, message):
    with pytest.raises(ValueError, match=message):
        ps.shapleyLinearGaussian(beta, cov)


def test_blocks_are_recovered_from_a_sample():
    cov, beta = block_diag(even(4), even(3, -0.4), 2, even(2, 0.7)), np.arange(1, 11)
    X = ps.rmvnorm(5000, sigma=cov)
    x = ps.shapleyBlockEstimationX(X, 7 + X @ beta + ps.rnorm(5000), delta=2 / 3)
    assert x.label.tolist() == [1, 1, 1, 1, 2, 2, 2, 3, 4, 4]
    np.testing.assert_allclose(x.Shapley, ps.shapleyLinearGaussian(beta, cov), atol=0.015)


@pytest.mark.parametrize("cov", [even(2), even(5), [[1, 0.8, 0.7], [0.8, 1, 0.6], [0.7, 0.6, 1]]])
def test_all_inputs_can_form_one_group(cov):
    beta = np.arange(len(cov)) + 1
    x = ps.shapleyBlockEstimationS(beta, cov)
    assert set(x.label) == {1}
    np.testing.assert_allclose(x.Shapley, ps.shapleyLinearGaussian(beta, cov))


def test_warns_when_the_dropped_correlations_matter():
    with pytest.warns(ps.SensitivityWarning, match="sum to 0.333"):
        ps.shapleyBlockEstimationS(np.ones(5), even(5), M=4)
