import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import pysensitivity as ps

BOX = [(-np.pi, np.pi)] * 3


def slopes(X):
    a, b, c = X.T
    return np.transpose([np.cos(a) * (1 + 0.1 * c**4), 7 * np.sin(2 * b), 0.4 * c**3 * np.sin(a)])


def holds(x, known):
    table = x.confint(0.999)
    return ((table["min. c.i."] <= known) & (known <= table["max. c.i."])).all()


def test_ishigami():
    nu = np.array([(1 + np.pi**4 / 25 + np.pi**8 / 900) / 2, 24.5, 0.08 * np.pi**6 / 7])
    x = ps.dgsm(ps.ishigami_fun, BOX, 20_000, rng=1)
    assert holds(x, 4 * nu / 13.8446)
    assert_allclose(x.bound["nu"], (slopes(x.X.to_numpy()[::4]) ** 2).mean(axis=0), rtol=2e-3)
    exact = ps.dgsm(ps.ishigami_fun, BOX, 20_000, gradient=slopes, rng=1)
    assert len(exact.X) == 20_000
    assert_allclose(exact.bound["original"], x.bound["original"], rtol=2e-3)


def test_salib_on_the_same_runs():
    analyze = pytest.importorskip("SALib.analyze.dgsm").analyze
    x = ps.dgsm(ps.ishigami_fun, BOX, 200, rng=1)
    problem = {"num_vars": 3, "names": list("abc"), "bounds": BOX}
    theirs = analyze(problem, x.X.to_numpy(), x.y.to_numpy(), num_resamples=2)
    assert_allclose(x.bound[["original", "nu"]].T, [theirs["dgsm"], theirs["vi"]], rtol=1e-9)


def test_each_kind_of_law():
    inputs = ps.Inputs(
        {
            "g": 9.81,
            "normal": stats.norm(5, 2),
            "log": ("lnorm", {"sdlog": 2}),
            "wait": ("exp", {"rate": 2}),
            "cut": stats.truncnorm(-1, 1),
            "soil": ("choice", {"values": ["clay", "rock"]}),
            "split": stats.rv_histogram(([1, 0, 1], [0, 1e-3, 2, 2.001]), density=False)(),
        }
    )

    def model(X):
        return X.normal + np.log(X.log) + X.wait + X.cut + 2 * (X.soil == "clay") + (X.split > 1)

    def gradient(X):
        return {"cut": 1, "wait": 1, "log": 1 / X.log, "normal": 1}

    variance = 4 + 4 + 0.25 + stats.truncnorm(-1, 1).var() + 1 + 0.25
    for options, runs in ({}, 7), ({"gradient": gradient}, 3):
        x = ps.dgsm(model, inputs, 4000, rng=1, **options)
        assert holds(x, np.array([4, 4, 1, 1 / 3, 1, 0.25]) / variance)
        assert len(x.X) == 4000 * runs and (x.X["cut"].abs() <= 1).all()
    assert_allclose(x.constants, [4, np.nan, 1, 1 / 3, np.nan, np.nan], rtol=3e-3)


def test_several_outputs_and_a_saved_gradient(tmp_path):
    def both(X):
        return np.stack([slopes(X), np.ones(X.shape)], axis=1)

    ps.dgsm(None, BOX, 300, gradient=both, rng=1).save(tmp_path / "x.zip")
    x = ps.load(tmp_path / "x.zip")
    y = ps.ishigami_fun(x.X)
    with pytest.raises(ValueError, match="1 outputs, but gradient gave 2"):
        x.tell(y)
    x.tell(np.column_stack([y, x.X.sum(axis=1)]))
    alone = ps.dgsm(ps.ishigami_fun, BOX, 300, gradient=slopes, rng=1)
    assert_allclose(x.confint().xs("ycol1", level="y_col"), alone.confint())
    assert_allclose(x.bound.loc["ycol2", "nu"], 1)


def test_jumps_are_noticed():
    with pytest.warns(ps.SensitivityWarning, match="jumps"):
        ps.dgsm(lambda X: (X[:, 0] > 0) + 0.1 * X[:, 1], BOX, 200, rng=1)


@pytest.mark.parametrize(
    ("inputs", "options", "message"),
    [
        (ps.Inputs(BOX[:2], [[1, 0.5], [0.5, 1]]), {}, "independent"),
        (BOX, {"gradient": lambda X: X[:, :2]}, r"shape \(1000, 2\)"),
        (BOX, {"gradient": lambda X: X * np.nan}, "NaN"),
        (BOX, {"gradient": slopes, "step": 0.1}, "Leave one out"),
        (BOX, {"step": 1e-20}, "does not move 'X1'"),
    ],
)
def test_refused_before_any_run(inputs, options, message):
    with pytest.raises(ValueError, match=message):
        ps.dgsm(lambda X: pytest.fail("the model ran"), inputs, **options)
