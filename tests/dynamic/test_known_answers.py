"""sobolDynamic against closed forms."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import pysensitivity as ps
from tests.dynamic.common import assert_covered

TOY, TIMES = ps.dynamic_toy_process(), [0, 1, 2, 5, 20]
LINEAR, SLOW = ps.dynamic_linear_model(), ps.ARXModel([0.9], [[0, 1]])
LINEAR_ROWS = [
    (LINEAR, "X", "full", [0.4241, 0.5001, 0.5152, 0.5185, 0.5185]),
    (LINEAR, "X", "filter", [0.4241, 0.4839, 0.4959, 0.4986, 0.4986]),
    (LINEAR, "Z", "full", [0.8027, 0.8106, 0.8265, 0.8502, 0.8573]),
    (SLOW, "X", "full", [0.0607, 0.1682, 0.2403, 0.3629, 0.4970]),
    (SLOW, "X", "filter", [0.0607, 0.1093, 0.1503, 0.2336, 0.3355]),
]
NONLINEAR_ROWS = [
    (ps.dynamic_nonlinear_fun, "X", "full", [0.1069, 0.1111, 0.1112, 0.1112, 0.1112]),
    (ps.dynamic_nonlinear_fun, "Z", "full", [0.2339, 0.3350, 0.3951, 0.4661, 0.4864]),
]
BUILDING = [
    [0.4104, 0.9792, 0.7447, 0.6318, 0.8900],
    [0.6201, 0.9892, 0.8694, 0.8568, 0.9259],
    [0.6647, 0.9923, 0.8829, 0.8825, 0.9747],
]


@pytest.mark.parametrize("model, name, projection, known", LINEAR_ROWS)
def test_exact_toy_indices(model, name, projection, known):
    x = ps.sobolDynamic(model, TOY, 20, method="exact", projection=projection)
    assert_allclose(x.S["original"].unstack().loc[TIMES, name], known, atol=5e-5)


@pytest.mark.parametrize("model, name, projection, known", LINEAR_ROWS + NONLINEAR_ROWS)
def test_sampled_toy_indices(model, name, projection, known):
    x = ps.sobolDynamic(model, TOY, times=TIMES, inputs=name, projection=projection)
    assert_covered(x, known)


def test_building():
    study = ps.building_model(), ps.building_process()
    exact = ps.sobolDynamic(*study, times=[2, 12, 48], method="exact")
    assert_allclose(exact.S["original"], np.ravel(BUILDING), atol=5e-5)
    assert_covered(ps.sobolDynamic(*study, N=2000, times=[2, 12, 48]), BUILDING)


@pytest.mark.parametrize(
    "options, sampling",
    [({}, {}), ({}, {"estimator": "janon"}), ({"window": 1}, {}), ({"projection": "filter"}, {})],
)
def test_groups_and_totals_agree_with_the_exact_ones(options, sampling):
    groups = {"inside": ["cor", "below", "off"], "all": range(5)}
    options = {"times": [1, 6], "inputs": ["ext"], "groups": groups, "total": True, **options}
    study = ps.building_model(), ps.building_process()
    exact = ps.sobolDynamic(*study, method="exact", **options)
    x = ps.sobolDynamic(*study, N=3000, **options, **sampling)
    assert list(x.T.loc[6].index) == ["ext", "inside", "all"]
    assert_covered(x, exact.summary()["original"])


def test_independent_inputs_share_the_variance():
    white = ps.VARProcess([], np.diag([1.0, 4.0, 5.0]))
    model = ps.ARXModel([0.5], [1, 1, 1])
    x = ps.sobolDynamic(model, white, 3, method="exact", total=True, groups={"g": [0, 1]})
    for table in (x.S, x.T):
        assert_allclose(table["original"], [0.1, 0.4, 0.5, 0.5] * 4)


def test_window_of_an_autoregression_on_white_noise():
    x = ps.sobolDynamic(
        ps.ARXModel([0.5], [1]), ps.VARProcess([], 1.0), 6, method="exact", window=2
    )
    t = np.arange(7)
    assert_allclose(x.S["original"], (1 - 0.25 ** (np.minimum(t, 2) + 1)) / (1 - 0.25 ** (t + 1)))


def test_non_stationary_process_with_a_moving_mean():
    # Y = a b for independent a ~ N(t, 1 + t) and b ~ N(1, 1).
    U = ps.GaussianProcess(lambda s, t: np.diag([1 + min(s, t), s == t]), lambda t: [t, 1])
    x = ps.sobolDynamic(lambda U: U.prod(axis=2), U, 3)
    t = np.arange(4)[:, None]
    assert_covered(x, np.hstack([1 + t, t**2]) / (2 + 2 * t + t**2))


def test_units_and_offsets_do_not_matter():
    unit = np.array([1e-6, 1e7])
    U = ps.VARProcess(TOY.coefs * unit[:, None] / unit, TOY.sigma * np.outer(unit, unit))
    model = ps.ARXModel(LINEAR.ar, LINEAR.exog / unit)
    for options in ({}, {"window": 2}):
        options |= {"method": "exact", "groups": {"both": [0, 1]}}
        scaled = ps.sobolDynamic(model, U, 5, **options)
        assert_allclose(scaled.S, ps.sobolDynamic(LINEAR, TOY, 5, **options).S)
    shifted = ps.sobolDynamic(lambda U: model(U) + 1e9, U, 5, 200, rng=1)
    assert_allclose(shifted.S, ps.sobolDynamic(LINEAR, TOY, 5, 200, rng=1).S, atol=1e-5)
