"""Groups of inputs, and studies that are extended."""

from functools import partial

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from pandas.testing import assert_frame_equal

import pysensitivity as ps

LINING = ("choice", {"values": ["clay", "rock"]})
LAWS = {"a": ("norm", 0, 1), "g": 2, "b": ("norm", 0, 1), "lining": LINING, "n": ("binom", 4, 0.5)}
INPUTS = ps.Inputs(LAWS)
TIED = ps.Inputs(LAWS, {("a", "b"): 0.5}, groups={"ab": ["a", "b"]})
SHARES = {"ab": 0.6, "lining": 0.2, "n": 0.2}
METHODS = {
    "sobol": partial(ps.sobol, order=2),
    "sobol2002": ps.sobol2002,
    "sobol2007": ps.sobol2007,
    "soboljansen": ps.soboljansen,
    "sobolEff": ps.sobolEff,
    "sobolmartinez": ps.sobolmartinez,
    "soboltouati": ps.soboltouati,
    "sobolowen": ps.sobolowen,
    "sobolSalt": partial(ps.sobolSalt, scheme="B"),
    "sobolTIIlo": ps.sobolTIIlo,
    "sobolTIIpf": ps.sobolTIIpf,
    "sobolMultOut": lambda model, X1, X2, **more: ps.sobolMultOut(model, 1, X1, X2, **more),
}


def model(X):
    return X["a"] + X["b"] + X["g"] * (X["lining"] == "rock") + X["n"] - 3


def samples(name, inputs, n, seed):
    return [inputs.sample(n, rng=seed + k) for k in range(2 + (name == "sobolowen"))]


@pytest.mark.parametrize("name", METHODS)
def test_a_group_may_be_correlated_and_has_one_index(name):
    x = METHODS[name](model, *samples(name, TIED, 4000, 1), groups=TIED)
    if "TII" in name:
        assert list(x.tii_scaled.index) == ["ab*lining", "ab*n", "lining*n"]
        assert_allclose(x.tii_scaled["original"], 0, atol=0.06)
    else:
        assert x.S["original"].iloc[:3].to_dict() == pytest.approx(SHARES, abs=0.06)


@pytest.mark.parametrize(
    "analyse",
    [
        lambda X: ps.sobolmara(model, X, groups=TIED, rng=2),
        lambda X: ps.sobolMultOut(model, 1, X, MCmethod="sobolmara", groups=TIED, rng=2),
        lambda X: ps.sobolroalhs(model, TIED, len(X), order=1, rng=2),
        lambda X: ps.sobolrec(model, TIED, [len(X) // 2, 2], 1, [0, 2], rng=2),
    ],
)
def test_replicated_designs_keep_groups(analyse):
    table = analyse(TIED.sample(4000, rng=1)).confint(0.999).loc["S"]
    known = pd.Series(SHARES)
    assert ((table["min. c.i."] < known) & (known < table["max. c.i."])).all()
    assert table["std. error"].max() < 0.03


@pytest.mark.parametrize(
    "analyse",
    [
        lambda inputs: ps.fast99(None, inputs, 200),
        lambda inputs: ps.sobolrep(None, inputs, 25),
        lambda inputs: ps.sobolroalhs(None, inputs, 25, order=2),
        lambda inputs: ps.sobolroauc(None, inputs, N=25, order=1),
        lambda inputs: ps.sobolrec(None, inputs, 25, 2, [0.1, 2], "ar"),
        lambda inputs: ps.delsa(par_ranges=inputs, samples=4),
        ps.sb,
    ],
)
def test_groups_that_cannot_be_kept_are_named(analyse):
    with pytest.warns(ps.SensitivityWarning, match=r"cannot keep the groups \['pair'\]"):
        analyse(ps.Inputs([(1, 2)] * 3, groups={"pair": [0, 1]}))


def test_samples_must_fit_the_groups():
    X1, X2 = TIED.pair(500, rng=1)
    with pytest.warns(ps.SensitivityWarning, match="'a' with 'b'"):
        ps.soboljansen(None, X1, X2, groups={"rest": ["b", "n"]})
    with pytest.warns(ps.SensitivityWarning, match="'a' with 'b'"):
        ps.sobolmara(None, X1)
    with pytest.raises(ValueError, match="'g' fixed, but it varies"):
        ps.soboljansen(None, X1.assign(g=3), X2, groups=TIED)


@pytest.mark.parametrize("name", METHODS)
def test_extending_runs_only_the_new_rows_and_equals_the_stacked_samples(name):
    first, more, seen = samples(name, INPUTS, 30, 1), samples(name, INPUTS, 20, 5), []
    x = METHODS[name](lambda X: seen.append(len(X)) or model(X), *first)
    before = x.X.copy()
    assert x.extend(*(each.iloc[:, ::-1] for each in more)) is x
    whole = METHODS[name](model, *(pd.concat(pair) for pair in zip(first, more)))
    assert_frame_equal(x.summary(), whole.summary())
    assert_frame_equal(x.X.iloc[: len(before)], before)
    assert seen == [len(before), len(before) * 2 // 3]


def test_extending_through_files_with_failed_runs(tmp_path):
    parts = [INPUTS.pair(n, rng=n) for n in (30, 20, 1)]
    ps.soboljansen(model, *parts[0], groups=INPUTS).save(tmp_path / "x.zip")
    x = ps.load(tmp_path / "x.zip")
    before = x.confint()
    x.extend(*parts[1]).extend(*parts[2]).save(tmp_path / "x.zip")
    x = ps.load(tmp_path / "x.zip")
    assert_frame_equal(x.confint(), before)
    y = model(x.missing())
    assert len(y) == 21 * 6
    y.iloc[22] = np.nan  # the third new row, in the second block
    with pytest.warns(ps.SensitivityWarning, match="Dropped 1 of 51"):
        x.tell(y, on_failed="drop")
    X1, X2 = (pd.concat(each, ignore_index=True).drop(32) for each in zip(*parts))
    assert_frame_equal(x.confint(), ps.soboljansen(model, X1, X2, groups=INPUTS).confint())


def test_r_gets_the_runs_in_its_own_order(tmp_path):
    A, B, C, D = (ps.runif((20, 3), rng=seed) for seed in range(4))
    x = ps.soboljansen(ps.ishigami_fun, A, B).extend(C, D)
    ps.r.saveRDS(x, tmp_path / "x.rds")
    assert_frame_equal(ps.r.readRDS(tmp_path / "x.rds").tell().T, x.T)
    with pytest.raises(ValueError, match="R has no groups"):
        ps.r.saveRDS(ps.soboljansen(None, A, B, groups={"g": [0, 1]}), tmp_path / "x.rds")


def test_bad_extensions_change_nothing():
    X1, X2 = INPUTS.pair(30, rng=1)
    x, (A, B) = ps.soboljansen(model, X1, X2), INPUTS.pair(20, rng=2)
    for new, error, message in [
        ((100,), TypeError, r"x.extend\(X1, X2\)"),
        ((X2[::-1], X1[::-1]), ValueError, "repeats points"),
        (INPUTS.pair(20, rng=1), ValueError, "repeats points"),
        ((A.drop(columns="a"), B.drop(columns="a")), ValueError, "same inputs"),
        ((A.assign(n="two"), B.assign(n="one")), ValueError, "held numbers"),
    ]:
        with pytest.raises(error, match=message):
            x.extend(*new)
    x.X = x.X.assign(a=2 * x.X["a"])
    with pytest.raises(ValueError, match="X was changed"):
        x.extend(A, B)
    assert len(x.X) == len(x.y) == 30 * 7


@pytest.mark.parametrize(
    "analyse",
    [
        partial(ps.sobol, order=3, center=True),
        partial(ps.sobolSalt, scheme="B"),
        ps.sobolTIIlo,
        partial(ps.sobolEff, order=2),
        lambda f, *_: ps.sobolrep(f, 3, 49, rng=1),
        lambda f, *_: ps.sobolroauc(f, 4, [[2, 3]], 49, order=2, rng=1),
    ],
)
def test_a_heat_map_has_each_pair_in_its_place(analyse):
    from matplotlib.figure import Figure

    x = analyse(lambda X: X[:, 0] * X[:, 2], ps.runif((50, 3), rng=1), ps.runif((50, 3), rng=2))
    ax = x.plot_pairs(Figure().add_subplot(), main="Pairs")
    pair = [v for row, v in x.summary()["original"].items() if str(row).count("3") == 1]
    labels = [str(row) for row in x.summary().index if str(row).count("3") == 1]
    (wanted,) = [v for row, v in zip(labels, pair) if "1" in row and "X2" not in row]
    assert ax.images[0].get_array()[2, 0] == wanted and ax.get_title() == "Pairs"
