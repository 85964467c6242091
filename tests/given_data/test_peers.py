"""The same data and settings in SALib, SciPy and POT."""

import warnings

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import pysensitivity as ps

X = np.random.default_rng(0).uniform(-np.pi, np.pi, (1001, 3))
Y = np.asarray(ps.ishigami_fun(X))
PROBLEM = {"num_vars": 3, "names": ["X1", "X2", "X3"], "bounds": [[-np.pi, np.pi]] * 3}


def salib(name, *data, **options):
    with warnings.catch_warnings(action="ignore"):
        return pytest.importorskip(f"SALib.analyze.{name}").analyze(PROBLEM, *data, **options)


def test_pawn():
    # SALib's last slice leaves out the largest row, which moves its distance by at most 1 / 100.
    ours, theirs = ps.pawn(X[:1000], Y[:1000]).KS, salib("pawn", X[:1000], Y[:1000])
    for column in ("minimum", "mean", "median", "maximum"):
        assert_allclose(ours[column], theirs[column], atol=0.001 if column == "mean" else 0.01)
    slices = np.array_split(Y[:1000][np.argsort(X[:1000, 0])], 10)
    largest = max(stats.ks_2samp(each, Y[:1000]).statistic for each in slices)
    assert ps.pawn(X[:1000], Y[:1000], statistic="max").KS.iloc[0, 0] == pytest.approx(largest)


@pytest.mark.parametrize("rows", [1000, 1001])
def test_rbd_fast(rows):
    theirs = salib("rbd_fast", X[:rows], Y[:rows], M=6, num_resamples=2)["S1"]
    assert_allclose(ps.rbdFast(X[:rows], Y[:rows], M=6).S["original"], theirs, atol=1e-12)


def test_borgonovo():
    # The estimators differ, so they meet only where smoothing does no harm.
    Z = np.random.default_rng(0).normal(size=(3000, 3))
    y = Z @ [1.5, 1, 1]
    delta = pytest.importorskip("SALib.analyze.delta")
    grid, edges = np.linspace(y.min(), y.max(), 100), np.linspace(0, 3000, 16)
    theirs = [delta.calc_delta(y, grid, z, edges) for z in Z.T]
    assert_allclose(ps.borgonovo(Z, y, classes=15).delta["original"], theirs, atol=0.02)


def test_regional_by_bins():
    ours, theirs = ps.regional(X, Y, bins=8).by_bin["CvM"], salib("rsa", X, Y, bins=8)
    for name in PROBLEM["names"]:
        assert_allclose(ours[name], theirs[name], rtol=1e-9)


def test_regional_by_threshold():
    tied = X.round(1)
    tests = [stats.ks_2samp(x[Y > 5], x[Y <= 5]) for x in tied.T]
    expected = [[test.statistic, test.pvalue] for test in tests]
    assert_allclose(ps.regional(tied, Y, threshold=5).KS, expected, rtol=1e-9)


def test_small_p_values_of_a_large_sample_are_asymptotic():
    Z = np.random.default_rng(0).normal(size=(6000, 3))
    y = Z @ [1, 0.3, 0] + Z[::-1, 0]
    methods = zip(Z.T, ["asymp", "asymp", "exact"])
    theirs = [stats.ks_2samp(z[y > 0], z[y <= 0], method=method).pvalue for z, method in methods]
    assert_allclose(ps.regional(Z, y, threshold=0).KS["p.value"], theirs, rtol=1e-8)


def test_optimal_transport():
    ot = pytest.importorskip("ot")
    x, y = X[:200, :1], np.column_stack([Y, X[:, 0] * X[:, 1]])[:200]
    parts = np.split(y[np.argsort(x[:, 0])], 5)

    def check(outputs, distance, **options):
        ours = ps.optimalTransport(x, y[:, outputs], classes=5, **options).OT.iloc[0, 0]
        theirs = np.mean([distance(part[:, outputs], y[:, outputs]) for part in parts])
        assert ours == pytest.approx(theirs / 2 / y[:, outputs].var(axis=0).sum(), rel=1e-7)

    def bures(a, b):
        moments = a.mean(axis=0), b.mean(axis=0), np.cov(a.T, ddof=0), np.cov(b.T, ddof=0)
        return ot.gaussian.bures_wasserstein_distance(*moments) ** 2

    check(0, ot.emd2_1d)
    check([0, 1], bures)
    check([0, 1], lambda a, b: ot.emd2([], [], ot.dist(a, b)), solver="exact")
    with pytest.raises(ValueError, match="no intervals"):
        ps.optimalTransport(x, y, solver="exact").confint()
