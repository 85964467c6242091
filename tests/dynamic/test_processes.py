"""The input processes, their projections, and ARXModel."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from statsmodels.tsa.api import VAR

import pysensitivity as ps
from tests.dynamic.common import TOY, indices

BUILDING = ps.building_process()


@pytest.mark.parametrize("horizon", [0, 3])
def test_var_starts_in_its_stationary_law(horizon):
    U = ps.VARProcess(BUILDING.coefs, BUILDING.sigma, mean=[1, 2, 3, 4, 5])
    paths, cov = U.simulate(20_000, horizon), U.covariance(horizon).to_numpy()
    sd = np.sqrt(np.diag(cov))
    flat = (paths - [1, 2, 3, 4, 5]).reshape(len(paths), -1) / sd
    assert_allclose(flat.mean(axis=0), 0, atol=0.03)
    assert_allclose(flat.T @ flat / len(flat), cov / np.outer(sd, sd), atol=0.04)


def test_from_statsmodels_has_its_mean_and_autocovariances():
    table = pd.DataFrame(TOY.simulate(1, 300)[0] + [5, -2], columns=["a", "b"])
    result = VAR(table).fit(3)
    U = ps.VARProcess.from_statsmodels(result)
    assert (U.names, U.order) == (["a", "b"], 3)
    assert_allclose(U.mean, result.mean())
    assert_allclose(U.covariance(5)[0].to_numpy().reshape(6, 2, 2), result.acf(5))
    with pytest.raises(ValueError, match="trend"):
        ps.VARProcess.from_statsmodels(VAR(table).fit(1, trend="ct"))
    with pytest.raises(TypeError, match="statsmodels"):
        ps.VARProcess.from_statsmodels(VAR(table))


def test_every_form_of_a_covariance_gives_the_same_paths():
    cov = BUILDING.covariance(3)
    blocks = cov.to_numpy().reshape(4, 5, 4, 5)
    for form, names in [
        (cov, None),
        (cov.values, "abcde"),
        (blocks, None),
        (lambda s, t: blocks[s, :, t], None),
    ]:
        U = ps.GaussianProcess(form, names=names and list(names))
        assert_allclose(U.simulate(4, 3, rng=1), BUILDING.simulate(4, 3, rng=1))
    assert_allclose(BUILDING.simulate(4, 9, rng=1)[:, :4], BUILDING.simulate(4, 3, rng=1))


def test_coefficients_of_the_papers_table_1():
    weights = TOY.coefficients("X", 4)
    assert_allclose(
        weights.loc[(4, "Z")][::-1], [0.0711, 0.0553, 0.0095, 0.0016, 0.0003], atol=5e-5
    )
    assert_allclose(weights.loc[(0, "Z")], [-0.1788, 0.3059, 0.0525, 0.0090, 0.0018], atol=5e-5)


@pytest.mark.parametrize("projection, independent", [("full", True), ("filter", False)])
def test_only_the_full_projection_leaves_an_independent_rest(projection, independent):
    # The rows of this factor are paths whose sums of products are exactly the covariance.
    paths = np.linalg.cholesky(TOY.covariance(4)).T.reshape(10, 5, 2)
    _, rest = TOY.split(paths, "X", projection=projection)
    assert np.allclose(paths[:, :, 0].T @ rest[:, :, 1], 0) == independent


@given(st.integers(1, 10**6), st.integers(0, 2))
def test_more_knowledge_never_lowers_an_index(seed, order):
    rng = np.random.default_rng(seed)
    root = rng.normal(size=(3, 5))
    U = ps.VARProcess(rng.uniform(-0.15, 0.15, (order, 3, 3)), root @ root.T)
    model = ps.ARXModel(rng.uniform(-1, 1, 2), rng.normal(size=(2, 3)))
    options = {"times": [5], "method": "exact", "groups": {"pair": [0, 1], "all": [0, 1, 2]}}
    S = np.array([ps.sobolDynamic(model, U, window=k, **options).S["original"] for k in (0, 2, 5)])
    assert (np.diff(S, axis=0) > -1e-12).all() and (S[:, 3] > S[:, :2].max(axis=1) - 1e-12).all()
    assert_allclose(S[-1], [*indices(model, U, [5]), S[-1, 3], 1])


def test_arx_model_follows_its_equation():
    u = ps.rnorm((5, 2))
    y = ps.ARXModel([0.5, -0.2], [[1, 2], [0, 0], [3, 4]])(u[None])[0]
    assert y[0] == pytest.approx(u[0] @ [1, 2])
    assert y[4] == pytest.approx(0.5 * y[3] - 0.2 * y[2] + u[4] @ [1, 2] + u[2] @ [3, 4])


@pytest.mark.parametrize(
    "call, message",
    [
        (lambda: ps.VARProcess([], [[1, 2], [2, 1]]), "sigma is not positive definite"),
        (lambda: ps.VARProcess([], [[1, 0.5], [0, 1]]), "symmetric"),
        (lambda: ps.VARProcess([np.eye(2)], np.eye(2)), "not stationary.*GaussianProcess"),
        (lambda: ps.VARProcess([np.eye(3) / 2], np.eye(2)), "coefs has shape"),
        (lambda: ps.VARProcess([], np.eye(2), names=["a"]), "1 names"),
        (lambda: ps.VARProcess([], np.eye(2), mean=[1, 2, 3]), "3 values for 2 inputs"),
        (lambda: ps.GaussianProcess(np.ones((4, 4)), names=["a", "b"]), "not positive definite"),
        (lambda: ps.GaussianProcess(lambda s, t: np.eye(2)).simulate(2, 3), "positive definite"),
        (lambda: ps.GaussianProcess(np.eye(4)), "Give their names"),
        (lambda: ps.GaussianProcess(TOY.covariance(2)).simulate(2, 3), "ends at time 2"),
        (lambda: ps.ARXModel([[0.5]], [1]), "ar has shape"),
        (lambda: ps.ARXModel([np.nan], [1]), "NaN"),
        (lambda: ps.ARXModel([], [1, 1])(np.ones((4, 2))), r"shape \(N, T, 2\)"),
    ],
)
def test_mistakes_are_named(call, message):
    with pytest.raises(ValueError, match=message):
        call()
