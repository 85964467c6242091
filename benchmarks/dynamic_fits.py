"""How often ``fitDynamic`` warns, on valid tables and on misleading ones.

``python -m benchmarks.dynamic_fits [seeds]``
"""

import sys
import warnings

import numpy as np
import pandas as pd
from scipy.signal import lfilter

import pysensitivity as ps

TOY = ps.dynamic_toy_process(), ps.ARXModel([0.5], [[0, 0], [0.3, 1]]), 0.2
BUILDING = ps.building_process(), ps.building_model(), 0.05
BURN_IN = 100


def hourly(**columns):
    table = pd.DataFrame(columns)
    return table.set_axis(pd.date_range("2024-01-01", periods=len(table), freq="h"))


def wandering(rng, memory, n):
    return lfilter([np.sqrt(1 - memory**2)], [1, -memory], rng.normal(size=n + BURN_IN))[BURN_IN:]


def response(rng, drive, noise=0.2):
    return lfilter([0, 1], [1, -0.5], drive + noise * rng.normal(size=len(drive)))


def simulated(rng, study, n, cycle=False):
    """A table of a known process and model, perhaps with a daily mean and scale."""
    process, model, noise = study
    paths = process.simulate(1, n + BURN_IN - 1, rng=rng)
    y = model(paths)[0] + lfilter([noise], np.r_[1, -model.ar], rng.normal(size=n + BURN_IN))
    table = hourly(**dict(zip(process.names, paths[0, BURN_IN:].T)), y=y[BURN_IN:])
    wave = np.sin(2 * np.pi * np.arange(n) / 24)[:, None] * cycle
    return 3 * wave + (2 + wave) * table


def driven(rng, n, memory=0.5, shape=lambda a: a, law=lambda a: a, noise=0.2):
    a, b = law(wandering(rng, memory, n)), wandering(rng, memory, n)
    return hourly(a=a, b=b, y=response(rng, shape(a) + b, noise))


def unrelated(rng, n):
    return hourly(**{name: wandering(rng, 0.9, n) for name in "aby"})


def seasonal(rng, n):
    season = 2 * np.sin(2 * np.pi * np.arange(n) / 8766)
    a, b = (season + wandering(rng, 0.7, n) for _ in "ab")
    return hourly(a=a, b=b, y=response(rng, a))


def sunlit(rng, n):
    day = np.maximum(np.sin(2 * np.pi * (np.arange(n) % 24 - 6) / 24), 0)
    sun, b = day * (5 + 1.5 * wandering(rng, 0.7, n)), wandering(rng, 0.7, n)
    return hourly(a=sun + 0.01 * rng.normal(size=n), b=b, y=response(rng, sun + b))


DAILY, EMPIRICAL = {"period": 24}, {"marginals": "empirical"}
# The table, its rows, the options, and the check that should warn.
CASES = {
    "toy": (lambda rng, n: simulated(rng, TOY, n), 720, {}, None),
    "toy, short": (lambda rng, n: simulated(rng, TOY, n), 240, {}, None),
    "toy, daily cycle": (lambda rng, n: simulated(rng, TOY, n, True), 720, DAILY, None),
    "toy, ten days": (lambda rng, n: simulated(rng, TOY, n, True), 240, DAILY, None),
    "building, daily cycle": (lambda rng, n: simulated(rng, BUILDING, n, True), 720, DAILY, None),
    "long memory": (lambda rng, n: driven(rng, n, 0.9), 720, {}, None),
    "noisy output": (lambda rng, n: driven(rng, n, noise=2), 720, {}, None),
    "lognormal input": (lambda rng, n: driven(rng, n, law=np.exp), 720, EMPIRICAL, None),
    "annual cycle, removed": (seasonal, 8760, {"period": [24, 8766]}, None),
    "sun, one scale": (sunlit, 720, DAILY | {"periodic_scale": False}, None),
    "unrelated inputs": (unrelated, 720, {}, "unexplained"),
    "2a² + b": (lambda rng, n: driven(rng, n, shape=lambda a: 2 * a**2), 720, {}, "nonlinear"),
    "annual cycle": (seasonal, 8760, DAILY, "shared cycle"),
    "sun, noise at night": (sunlit, 720, DAILY, "amplified noise"),
}


def main(seeds="100"):
    print("| Table | Rows | Should warn of | Any warning (%) | That warning (%) |")
    print("|---" * 5 + "|")
    for name, (make, rows, options, check) in CASES.items():
        warned = right = 0
        for seed in range(int(seeds)):
            table = make(np.random.default_rng(seed), rows)
            with warnings.catch_warnings(record=True) as caught:
                warnings.simplefilter("always")
                fit = ps.fitDynamic(table, "y", **options)
            warned += bool(caught)
            right += bool(check and fit.diagnostics.at[check, "warns"])
        shares = [f"{100 * count / int(seeds):.1f}" for count in (warned, right)]
        cells = [name, f"{rows:,}", check or "nothing", shares[0], shares[1] if check else ""]
        print(f"| {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    main(*sys.argv[1:])
