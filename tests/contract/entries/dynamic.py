import numpy as np
import pandas as pd

import pysensitivity as ps
from tests.contract.registry import Standalone, WithModel, smooth


def process(names):
    return ps.VARProcess([0.2 * np.eye(3) + 0.1], np.eye(3) + 0.3, names=names)


def sampled(method=ps.sobolDynamic, **options):
    return lambda model, names, **kw: method(model, process(names), N=30, **options, **kw)


def exact(names, method=ps.sobolDynamic):
    model = ps.ARXModel([0.5], [1, 2, 3])
    return method(model, process(names), 3, method="exact", total=True)


def fit(names):
    U = process(names)
    paths = U.simulate(1, 199, rng=1)[0]
    hours = pd.date_range("2024-03-28", periods=200, freq="h", tz="Europe/Paris")
    table = pd.DataFrame(paths, hours, U.names).assign(y=np.roll(paths @ [1, 2, 3], 1))
    table["y"] += ps.rnorm(200, rng=2)
    return ps.fitDynamic(table, "y", period=24, mask="weekdays")


ENTRIES = [
    WithModel("sobolDynamic", sampled(times=[2], total=True)),
    Standalone("sobolDynamic bootstrap", lambda names: sampled(horizon=2, nboot=50)(smooth, names)),
    Standalone("sobolDynamic exact", exact),
    WithModel("shapleyDynamic", sampled(ps.shapleyDynamic, times=[2])),
    Standalone("shapleyDynamic exact", lambda names: exact(names, ps.shapleyDynamic)),
    Standalone("fitDynamic", fit),
]
