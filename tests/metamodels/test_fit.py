import numpy as np
import pytest
from scipy import stats

import pysensitivity as ps
from pysensitivity.metamodels import Margin, fit, jackknife_error


def cube(n, d, seed=0):
    return np.random.default_rng(seed).random((n, d))


def test_polynomial_is_recovered_with_its_variance_terms():
    X = stats.norm.ppf(cube(60, 3))
    fitted = fit(X, 5 + X[:, 0] + 2 * X[:, 0] * X[:, 1], [Margin.normal()] * 3)
    assert fitted.q2 == pytest.approx(1) and fitted.mean == pytest.approx(5)
    closed = fitted.closed([[0], [1], [2], [0, 1], [0, 1, 2]])
    np.testing.assert_allclose(closed[:, 0], [1, 0, 0, 5, 5], atol=1e-8)
    assert jackknife_error(closed[:, 1:].T).max() < 1e-8
    np.testing.assert_allclose(fitted.component(X, [0, 1]), 2 * X[:, 0] * X[:, 1], atol=1e-8)


def test_step_and_kink_are_located():
    X = cube(200, 3)
    y = (X[:, 0] > 0.6) + 2 * np.abs(X[:, 1] - 0.5)
    closed = fit(X, y, [Margin.uniform()] * 3).closed([[0], [1], [2]])[:, 0]
    np.testing.assert_allclose(closed, [0.24, 1 / 12, 0], atol=2e-3)


def test_variance_terms_are_those_of_the_predictions():
    X = cube(120, 3)
    fitted = fit(X, np.abs(X[:, 0] - X[:, 1]) + X[:, 2], [Margin.uniform()] * 3)
    assert fitted.blend["chaos"] < 1
    middles = (np.arange(40) + 0.5) / 40
    grid = np.stack(np.meshgrid(*[middles] * 3, indexing="ij"), axis=-1).reshape(-1, 3)
    f = fitted.predict(grid).reshape(40, 40, 40)
    expected = [f.mean(axis=(0, 1)).var(), f.mean(axis=2).var(), f.var()]
    np.testing.assert_allclose(fitted.closed([[2], [0, 1], [0, 1, 2]])[:, 0], expected, rtol=0.01)


def test_categories_have_no_order():
    X = cube(80, 2)
    X[:, 0] = np.floor(4 * X[:, 0])
    effect, prob = np.array([3.0, -1, 4, 0]), np.array([0.1, 0.2, 0.3, 0.4])
    margins = [Margin.discrete(range(4), prob, ordered=False), Margin.uniform()]
    closed = fit(X, effect[X[:, 0].astype(int)] + X[:, 1], margins).closed([[0], [1]])[:, 0]
    np.testing.assert_allclose(closed, [prob @ effect**2 - (prob @ effect) ** 2, 1 / 12])


def test_q2_is_what_new_runs_find():
    X, new = cube(200, 8), cube(4000, 8, 1)
    y = ps.sobol_fun(X) + np.random.default_rng(2).normal(0, 0.3, 200)
    fitted = fit(X, y, [Margin.uniform()] * 8)
    missed = np.mean((fitted.predict(new) - ps.sobol_fun(new)) ** 2) + 0.09
    assert 1 - fitted.q2 == pytest.approx(missed / y.var(), rel=0.4)


def test_product_of_many_inputs_whatever_its_offset():
    X, subsets = cube(100, 10), [[0], [0, 1, 2], range(10)]
    fitted = fit(X, 100 - (0.5 + X).prod(axis=1), [Margin.uniform()] * 10)
    expected = [(13 / 12) ** len(subset) - 1 for subset in subsets]
    np.testing.assert_allclose(fitted.closed(subsets)[:, 0], expected, rtol=1e-4)
    np.testing.assert_allclose(fitted.component(X, [3]), 0.5 - X[:, 3], atol=1e-4)
    assert fitted.mean == pytest.approx(99)


def test_fit_without_any_error():
    X = np.tile([[0.0], [1.0]], (32, 1))
    fitted = fit(X, X[:, 0], [Margin.discrete([0, 1], [0.5, 0.5])])
    assert fitted.q2 == 1 and fitted.closed([[0]])[0, 0] == pytest.approx(0.25)
