import json
import pickle

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import pysensitivity as ps
from pysensitivity.inputs.description import rebuild_law
from pysensitivity.inputs.study_inputs import as_inputs, as_space
from pysensitivity.io.decoding import Decoder
from pysensitivity.io.encoding import Encoder

LAWS = {
    "flow": ("lnorm", {"meanlog": 0, "sdlog": 0.3}),
    "gravity": 9.81,
    "width": (2, 5),
    "slope": stats.beta(2, 5),
    "lining": ("choice", {"values": ["rock", "clay"], "prob": [0.7, 0.3]}),
    "gates": stats.poisson(3),
    "open": [True, False],
    "lanes": 2,
}
INPUTS = ps.Inputs(LAWS, groups={"shape": ["width", "slope"]})
METHODS = ["random", "lhs", "sobol"]


@pytest.mark.parametrize(
    "law",
    [
        (2, 6),
        [2, 6],
        np.array([2.0, 6.0]),
        {"min": 2, "max": 6},
        pd.Series({"max": 6, "min": 2}),
        ("unif", 2, 6),
        ["qunif", [2, 6]],
        ("Uniform", {"max": 6, "min": 2}),
        (ps.r.qunif, {"min": 2, "max": 6}),
        stats.uniform(2, 4),
        (stats.uniform, {"loc": 2, "scale": 4}),
        lambda p: 2 + 4 * p,
        (lambda p, low: low + 4 * p, {"low": 2}),
    ],
)
def test_spellings_of_one_law(law):
    X = ps.Inputs({"a": law}).sample(5, rng=1)
    np.testing.assert_allclose(X["a"], ps.runif(5, 2, 6, rng=1))


@pytest.mark.parametrize(
    ("law", "quantile"),
    [
        (("qtriangle", 0, 4, 1), lambda u: stats.triang(0.25, 0, 4).ppf(u)),
        (("qbinom", {"size": 9, "prob": 0.3}), stats.binom(9, 0.3).ppf),
        (("pois", {"lambda": 3}), stats.poisson(3).ppf),
        (("geom", 0.2), lambda u: stats.geom(0.2).ppf(u) - 1),
        (("nbinom", {"size": 2, "mu": 6}), stats.nbinom(2, 0.25).ppf),
        (("hyper", 7, 5, 4), stats.hypergeom(12, 7, 4).ppf),
        (("integer", 1, 6), lambda u: np.ceil(6 * u)),
        (range(1, 7), lambda u: np.ceil(6 * u)),
        (("choice", {5: 0.25, 2: 0.75}), lambda u: np.where(u > 0.75, 5, 2)),
        (stats.rv_discrete(values=([0.5, 2], [0.4, 0.6])), lambda u: np.where(u > 0.4, 2, 0.5)),
        (("qgumbel.trunc", 9, 5, 5, 30), lambda u: ps.qgumbel_trunc(u, 9, 5, 5, 30)),
        (("tnorm", 30, 8, 15), stats.truncnorm(-15 / 8, np.inf, 30, 8).ppf),
        (("logunif", 1, 100), lambda u: 100**u),
    ],
)
def test_named_laws(law, quantile):
    for n in (20, 300):
        X = ps.Inputs([law]).sample(n, rng=1)
        np.testing.assert_allclose(X["X1"], quantile(ps.runif(n, rng=1)))


@pytest.mark.parametrize("method", METHODS)
def test_samples_follow_the_laws_and_keep_their_dtypes(method):
    X = INPUTS.sample(4000, method, rng=1)
    assert list(X) == list(LAWS)
    assert [X[name].dtype.kind for name in ("gates", "open", "lanes", "gravity")] == list("ibif")
    assert (X.gravity == 9.81).all() and (X.lanes == 2).all()
    assert X.lining.map({"rock": 1.0, "clay": 0.0}).mean() == pytest.approx(0.7, abs=0.025)
    assert X.gates.mean() == pytest.approx(3, abs=0.1)
    assert stats.kstest(X.slope, LAWS["slope"].cdf).pvalue > 0.01
    assert X.equals(INPUTS.sample(4000, method, rng=1))
    assert not X.equals(INPUTS.sample(4000, method, rng=np.random.default_rng(1)))
    assert INPUTS.sample(0, method).shape == (0, 8)


def saved(value):
    encoder = Encoder()
    return Decoder(encoder.arrays.__getitem__).decode(json.loads(json.dumps(encoder.encode(value))))


def test_a_categorical_stays_one():
    grades = pd.Categorical(["low", "high"], ["low", "high"], ordered=True)
    assert ps.Inputs({"a": grades}).sample(3).a.dtype == grades.dtype


@pytest.mark.parametrize("method", METHODS)
def test_correlations(method):
    inputs = ps.Inputs({"a": (0, 1), "g": 1.5, "b": "norm"}, [[1, 0.6], [0.6, 1]])
    X = inputs.sample(3000, method, rng=1)
    assert np.corrcoef(stats.norm.ppf(X.a), X.b)[0, 1] == pytest.approx(0.6, abs=0.03)
    if method == "lhs":
        assert sorted((3000 * stats.norm.cdf(X.b)).astype(int)) == list(range(3000))
    with pytest.warns(ps.SensitivityWarning, match="correlated"):
        inputs.pair(4, method)


@pytest.mark.parametrize(("method", "error"), [("random", 0.06), ("lhs", 0.06), ("sobol", 0.01)])
def test_a_pair_serves_pick_freeze(method, error):
    X1, X2 = ps.Inputs([(-np.pi, np.pi)] * 3).pair(4096, method, rng=1)
    x = ps.soboljansen(ps.ishigami_fun, X1, X2)
    np.testing.assert_allclose(x.T["original"], [0.558, 0.442, 0.244], atol=error)


def test_correlations_within_a_group_are_no_bar_to_a_pair():
    inputs = ps.Inputs([(0, 1)] * 3, {(0, 1): 0.8}, groups={"g": [0, 1]})
    X1, X2 = inputs.pair(512, "sobol", rng=1)
    assert X2.X1.corr(X2.X2) > 0.7 and abs(X1.X1.corr(X2.X1)) < 0.05


def test_the_space_holds_what_varies():
    space, X = as_space(INPUTS), INPUTS.sample(50, rng=1)
    assert space.groups == {"flow": [0], "shape": [1, 2], "lining": [3], "gates": [4], "open": [5]}
    assert INPUTS.fixed == {"gravity": 9.81, "lanes": 2}
    values = space.values(X.iloc[:, ::-1].assign(y=0))
    pd.testing.assert_frame_equal(space.frame(values), X)
    np.testing.assert_allclose(space.from_unit(space.to_unit(values)), values)
    np.testing.assert_allclose(space.from_scores(space.to_scores(values)), values)
    assert np.isfinite(space.from_unit(np.array([[0.0] * 6, [1.0] * 6]))).all()


@pytest.mark.parametrize(
    "change", [{"width": 5.1}, {"lining": "sand"}, {"gates": 1.5}, {"gates": -1}, {"gravity": 9}]
)
def test_data_outside_the_support(change):
    with pytest.raises(ValueError, match=f"{next(iter(change))}.* outside the support"):
        as_space(INPUTS).values(INPUTS.sample(3).assign(**change))


def test_a_normal_law_serves_as_inputs():
    law = ps.MultivariateNormal([1, 2], [[4, 1], [1, 1]], names=["a", "b"])
    np.testing.assert_allclose(as_inputs(law).logpdf([[0, 1]]), law.logpdf([[0, 1]]))


def test_conditioning_on_discrete_inputs_matches_selection():
    laws = {"x": "norm", "k": ("binom", 3, 0.5), "c": ["a", "b"], "z": "norm"}
    inputs = ps.Inputs(laws, {("x", "k"): 0.7, ("x", "c"): 0.6, ("k", "c"): 0.7})
    X = inputs.Xall(200_000, rng=1)
    chosen = X.x[(X.k == 1) & (X.c == "b")]
    drawn = inputs.Xset(20_000, "x", ["c", "z", "k"], pd.Series({"k": 1, "z": 0, "c": "b"}), rng=2)
    assert stats.ks_2samp(chosen, drawn[:, 0]).pvalue > 0.01
    assert set(inputs.Xset(50, "c", "x", [0], rng=1).flat) == {"a", "b"}
    with pytest.raises(ValueError, match="no closed form"):
        inputs.logpdf(X[:2])


def test_density_of_independent_mixed_inputs():
    at = pd.DataFrame({"lining": ["clay", "sand"], "width": [3, 3], "gates": [2, 2]})
    expected = [0.3 / 3 * stats.poisson(3).pmf(2), 0]
    np.testing.assert_allclose(np.exp(INPUTS.logpdf(at, list(at))), expected)


class Ramp(stats.rv_continuous):
    def _cdf(self, x):
        return x * x

    def _ppf(self, p):
        return np.sqrt(p)


def test_description_and_pickle_bring_the_draws_back():
    newer = {"n": stats.Normal(mu=1, sigma=2)} if hasattr(stats, "Normal") else {}
    inputs = ps.Inputs(
        LAWS | newer | {"t": ("tnorm", 0, 1, 0)}, {("flow", "t"): 0.3}, groups={"g": [0, 2]}
    )
    for again in (saved(inputs), pickle.loads(pickle.dumps(inputs))):
        pd.testing.assert_frame_equal(again.sample(9, rng=1), inputs.sample(9, rng=1))
        assert again.groups == inputs.groups


@pytest.mark.parametrize(
    "law", [Ramp(a=0, b=1, name="norm")(), lambda p: np.tan(p), lambda p: np.ceil(3 * p)]
)
def test_a_law_with_no_name_is_tabulated(law):
    inputs = ps.Inputs([law])
    again = saved(saved(inputs))
    np.testing.assert_allclose(again.sample(50, rng=1), inputs.sample(50, rng=1), rtol=1e-6)


def test_a_description_names_only_distributions():
    with pytest.raises(ValueError, match="no distribution"):
        rebuild_law({"scipy": "describe", "args": [], "kwds": {}})


@pytest.mark.parametrize(
    ("law", "message"),
    [
        ((5, 2), "min <= max"),
        ((2, 2), "single value"),
        ((0, np.inf), "finite"),
        (np.nan, "missing"),
        (None, "cannot be None"),
        ((1, 2, 3), "choice"),
        ("nrom", "Did you mean 'norm'"),
        (("norm", {"sigma": 1}), "mean"),
        (("norm", 0, 1, 2), "It takes"),
        (("norm", {"sd": "1"}), "finite number"),
        (("norm", {"sd": [1, 2]}), "one valid number"),
        (("beta", 2), "needs shape2"),
        (("gamma", {"shape": 1, "rate": 1, "scale": 2}), "not both"),
        (("binom", 2.5, 0.5), "whole"),
        (("triangle", 0, 1, 2), "mode"),
        (stats.norm(0, -1), "invalid"),
        (stats.beta, "parameters"),
        (("choice", {"values": [1, 2], "prob": [0.5, 0.4]}), "sum to 1"),
        (("choice", {"values": [1, 2], "prob": [1]}), "one for each"),
        (("choice", {"values": ["a", "a"]}), "once"),
        (("choice", {"values": []}), "needs values"),
        (("choice", {"values": [1, 2], "probs": [0.5, 0.5]}), "Did you mean 'prob'"),
        (lambda p: -p, "not a quantile function"),
    ],
)
def test_bad_laws_name_their_input(law, message):
    with pytest.raises((ValueError, TypeError), match=f"'bad'.*{message}"):
        ps.Inputs({"good": (0, 1), "bad": law})


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: ps.Inputs({"a": 1}), "Every input is fixed"),
        (lambda: ps.Inputs({"names": ["a"], "bounds": [[0, 1]]}), "Inputs.read"),
        (lambda: ps.Inputs(LAWS, {("flow", "gravity"): 0.2}), "fixed"),
        (lambda: ps.Inputs(LAWS, groups={"g": ["flow"], "h": ["flow"]}), "Keep it in one"),
        (lambda: ps.Inputs(LAWS, groups={"flow": ["width"]}), "Rename"),
        (lambda: ps.Inputs(LAWS, groups={"g": ["widht"]}), "Did you mean 'width'"),
        (lambda: ps.Inputs(LAWS, groups={"g": []}), "empty"),
        (lambda: INPUTS.sample(5, "halton"), "method"),
        (lambda: INPUTS.Xset(1, "flow", "lining", ["sand"]), "'rock', 'clay'"),
    ],
)
def test_bad_arguments(call, message):
    with pytest.raises((ValueError, TypeError), match=message):
        call()


@pytest.mark.skipif(not hasattr(stats, "Mixture"), reason="needs SciPy 1.15")
def test_a_mixture_of_normals_survives_a_pickle():
    inputs = ps.Inputs([stats.Mixture([stats.Normal(), stats.Normal(mu=3, sigma=2)])])
    again = pickle.loads(pickle.dumps(inputs))
    np.testing.assert_allclose(again.sample(9, rng=1), inputs.sample(9, rng=1), rtol=1e-5)
