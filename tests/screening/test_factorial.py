from itertools import combinations

import numpy as np
import pytest
from numpy.testing import assert_allclose

import pysensitivity as ps


def test_salib_has_the_same_design_and_effects():
    sample = pytest.importorskip("SALib.sample.ff").sample
    analyze = pytest.importorskip("SALib.analyze.ff").analyze
    problem = {"num_vars": 6, "names": list("abcdef"), "bounds": [[k, 2 * k + 1] for k in range(6)]}
    x = ps.fractionalFactorial(lambda X: X.a * X.b**2 + np.sin(X.c * X.f + X.e), problem)
    X = sample(problem)
    theirs = analyze(problem, X, x.y.to_numpy(), second_order=True)
    assert_allclose(x.X, X[:, :6])
    assert_allclose(x.ME["original"], theirs["ME"][:6], atol=1e-12)
    pairs = dict(zip(theirs["interaction_names"], theirs["IE"]))
    for chain, effect in x.IE["original"].items():
        for pair in chain.split(" = "):
            assert effect == pytest.approx(pairs[tuple(pair.split(":"))], abs=1e-12)


def test_aliases_are_the_columns_that_coincide():
    x = ps.fractionalFactorial(lambda X: X.a, dict.fromkeys("abcdefg", (-1, 1)))
    for name in x.X:
        same = [t for t in combinations(x.X, 3) if (x.X[list(t)].prod(axis=1) == x.X[name]).all()]
        assert x.aliases[name] == " = ".join(map(":".join, same))
    assert sum(len(chain.split(" = ")) for chain in x.IE.index) == 21


def test_levels_of_each_kind_of_law():
    inputs = {"g": 9.81, "z": ("norm", {}), "soil": ["clay", "rock"], "k": range(1, 6)}
    x = ps.fractionalFactorial(lambda X: X.g * X.z + (X.soil == "rock") - X.k, inputs)
    assert_allclose(x.ME["original"], [9.81 * 1.6448536, 0.5, -2])
    assert x.levels.loc["soil"].tolist() == ["clay", "rock"]
    assert ps.fractionalFactorial(None, [(0, 8)], quantiles=(0.25, 0.5)).X["X1"].tolist() == [4, 2]
    with pytest.raises(ValueError, match="levels of 'z' would be -inf"):
        ps.fractionalFactorial(None, inputs, quantiles=(0, 1))
    with pytest.warns(ps.SensitivityWarning, match="only 'clay' and 'sand'"):
        ps.fractionalFactorial(None, {"soil": ["clay", "rock", "sand"]})


def test_intervals_come_from_replicates():
    with pytest.raises(ValueError, match="no sampling error"):
        ps.fractionalFactorial(lambda X: X[:, 0], [(-1, 1)] * 4).confint()
    x = ps.fractionalFactorial(None, [(-1, 1)] * 4, replicates=50)
    x.tell(x.X["X1"] + ps.rnorm(400, sd=2, rng=1))
    assert_allclose(x.confint()["std. error"], 0.1, rtol=0.1)
