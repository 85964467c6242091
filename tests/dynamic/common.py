"""Measurements with a known law, and the comparisons that the dynamic tests share."""

import numpy as np
import pandas as pd
from numpy.testing import assert_allclose

import pysensitivity as ps

TOY = ps.dynamic_toy_process()
MODEL = ps.ARXModel([0.5], [[0, 0], [0.3, 1.0]])


def measured(n=600, start="2024-01-01", freq="h", tz=None, process=TOY):
    paths = process.simulate(1, n - 1, rng=1)
    times = pd.date_range(start, periods=n, freq=freq, tz=tz, name="when")
    table = pd.DataFrame(paths[0], times, ["X", "Z"])
    return table.assign(Y=MODEL(paths)[0] + ps.rnorm(n, sd=0.05, rng=2))


def fit(table, **options):
    return ps.fitDynamic(table, **{"output": "Y", "lags": 2, **options})


def assert_same(a, b, atol=1e-10):
    assert a.nobs == b.nobs
    assert_allclose(a.process.coefs, b.process.coefs, atol=atol)
    assert_allclose(a.process.sigma, b.process.sigma, atol=atol)
    assert_allclose(a.model.ar, b.model.ar, atol=atol)
    assert_allclose(a.model.exog, b.model.exog, atol=atol)


def indices(model, process, times=(3, 20)):
    x = ps.sobolDynamic(model, process, times=times, method="exact")
    return np.array(x.S["original"])


def assert_covered(x, truth):
    # Wide enough for the hundred or so comparisons of these tests to hold together.
    table, truth = x.confint(0.9995), np.ravel(truth)
    assert (table["min. c.i."] <= truth + 1e-9).all() and (truth - 1e-9 <= table["max. c.i."]).all()
    assert table["std. error"].max() < 0.03
