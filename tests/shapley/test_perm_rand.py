import numpy as np
import pytest

import pysensitivity as ps
from pysensitivity.models.known import linear_gaussian_indices

LAW = ps.MultivariateNormal([0, 5, -1], [[1, 0, 0], [0, 1, 1.8], [0, 1.8, 4]])
EXACT = linear_gaussian_indices([1, 1, 1], LAW.cov)[["shapley", "first", "total"]].T.to_numpy()


def total(X):
    return X.sum(axis=1)


def test_linear_gaussian_closed_form():
    x = ps.shapleyPermRand(total, LAW.Xall, LAW.Xset, 3, 1e5, 3000, 10)
    np.testing.assert_allclose(x.summary()["original"], EXACT.ravel(), atol=0.025)
    assert x.Shapley["original"].sum() == pytest.approx(1)


def test_one_input_has_all_the_variance():
    law = ps.MultivariateNormal([0], [[2]])
    x = ps.shapleyPermRand(total, law.Xall, law.Xset, 1, 20, 5)
    assert x.confint()["original"].tolist() == [1, 1, 1]


def test_input_that_never_comes_first_is_named():
    with pytest.warns(ps.SensitivityWarning, match="never came first"):
        x = ps.shapleyPermRand(total, LAW.Xall, LAW.Xset, 3, 50, 1)
    assert x.SobolT["original"].isna().sum() == 2
    with pytest.warns(ps.SensitivityWarning, match="only 1 draws.*at least 20"):
        assert x.confint()["std. error"].isna().all()


@pytest.mark.filterwarnings("ignore:.*too narrow")
def test_failed_run_drops_its_permutation():
    x = ps.shapleyPermRand(total, LAW.Xall, LAW.Xset, 3, 50, 40, rng=2)
    y = x.y.to_numpy(copy=True)
    y[-1] = np.nan
    with pytest.warns(ps.SensitivityWarning, match="Dropped 1"):
        x.tell(y, on_failed="drop")
    costs = y[50:-6].reshape(39, 2, 3).var(axis=2, ddof=1) / x.V
    assert x.SobolT["original"]["X1"] == pytest.approx(costs[x.perms[:39, 0] == 0, 0].mean())
    assert x.Shapley["original"].sum() == pytest.approx(1)
    assert x.confint().notna().all(axis=None)


@pytest.mark.parametrize(("sizes", "message"), [((1e9,), "Lower m"), ((9, 1, 1), "Ni must")])
def test_bad_sizes_are_refused(sizes, message):
    with pytest.raises(ValueError, match=message):
        ps.shapleyPermRand(total, LAW.Xall, LAW.Xset, 3, 50, *sizes)


@pytest.mark.parametrize(
    ("method", "size"), [(ps.shapleyPermEx, 40), (ps.shapleyPermRand, 240)], ids=["Ex", "Rand"]
)
def test_confint_errors_match_the_spread_over_repeats(method, size):
    x = method(total, LAW.Xall, LAW.Xset, 3, 300, size)
    tables = np.array(
        [method(total, LAW.Xall, LAW.Xset, 3, 300, size).confint() for _ in range(120)]
    )
    estimate, error, low, high = tables.transpose(2, 0, 1)
    np.testing.assert_allclose(error.mean(axis=0), estimate.std(axis=0), rtol=0.2)
    assert np.mean((low < EXACT.ravel()) & (EXACT.ravel() < high)) == pytest.approx(0.95, abs=0.03)
    assert x.confint()["original"].equals(x.summary()["original"])
    assert (x.confint(0.5)["max. c.i."] < x.confint()["max. c.i."]).all()


@pytest.mark.filterwarnings("ignore:.*too narrow")
def test_confint_of_an_unused_input_is_zero():
    x = ps.shapleyPermEx(lambda X: X[:, 1].round(3), LAW.Xall, LAW.Xset, 3, 50, 1, 2)
    assert x.confint().loc[("SobolT", "X1")].tolist() == [0, 0, 0, 0]
    with pytest.raises(ValueError, match="conf must"):
        x.confint(95)
