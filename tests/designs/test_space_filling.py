import numpy as np
import pytest
from scipy.spatial.distance import pdist
from scipy.stats import qmc

import pysensitivity as ps


def test_agrees_with_scipy():
    X = ps.runif((400, 4))
    ours = ps.discrepancyCriteria_cplus(X)
    assert ours["DisC2"] ** 2 == pytest.approx(qmc.discrepancy(X, method="CD"))
    assert ours["DisW2"] ** 2 == pytest.approx(qmc.discrepancy(X, method="WD"))
    assert ours["DisL2star"] == pytest.approx(qmc.discrepancy(X, method="L2-star"))


def test_midpoints_of_a_line():
    # The gap to the uniform law is a sawtooth, whose mean square is 1 / (12 n²).
    found = ps.discrepancyCriteria_cplus((np.arange(10) + 0.5) / 10) ** 2 * 1200
    np.testing.assert_allclose(found, [1, 1, 1, 1, 4, 2])


@pytest.mark.parametrize("repeat", [False, True])
def test_maximin_is_the_least_distance(repeat):
    X = ps.runif((300, 5))
    X = np.vstack([X, X[-1:]]) if repeat else X
    assert ps.maximin_cplus(X) == pytest.approx(pdist(X).min())


@pytest.mark.parametrize("criterion", [ps.maximin_cplus, ps.discrepancyCriteria_cplus])
def test_rescaling(criterion):
    X = np.vstack([[0, 1], [1, 0], ps.runif((20, 2))])
    wide = X * [5, 0.1] - 1
    wide.flags.writeable = False
    with pytest.warns(ps.SensitivityWarning, match="rescaled"):
        np.testing.assert_allclose(criterion(wide), criterion(X))
    with pytest.raises(ValueError, match="'X2' is constant"):
        criterion(X * [5, 0])
    with pytest.raises(ValueError, match="'X2' of design"):
        criterion(X * [1, np.nan])


def test_bad_arguments():
    X = ps.runif((6, 2))
    for kind in ("c2", ["C2", "star"], [], None):
        with pytest.raises(ValueError, match="type must be one of"):
            ps.discrepancyCriteria_cplus(X, kind)
    with pytest.raises(ValueError, match="transposed"):
        ps.discrepancyCriteria_cplus(X.T)
    with pytest.raises(ValueError, match="at least 2 rows"):
        ps.maximin_cplus(X[:1])
