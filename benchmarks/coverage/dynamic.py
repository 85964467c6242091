"""How often the 95% intervals of the dynamic methods hold the exact indices."""

import numpy as np

import pysensitivity as ps
from benchmarks import dynamic_fits

N = 2000
TOY, BUILDING = ps.dynamic_toy_process(), ps.building_process()
# The process, the model and the options of each study.
STUDIES = {
    "linear toy, t = 0 and 5": (TOY, ps.dynamic_linear_model(), {"times": [0, 5], "total": True}),
    "nonlinear toy, t = 0 and 5": (TOY, ps.dynamic_nonlinear_fun, {"times": [0, 5]}),
    "building, t = 6": (BUILDING, ps.building_model(), {"times": [6]}),
}
NONLINEAR = [0.1069, 0.2339, 0.1112, 0.4661]  # closed forms, in the rows' order


def exact(process, model, options):
    if not isinstance(model, ps.ARXModel):
        return np.array(NONLINEAR)
    return ps.sobolDynamic(model, process, method="exact", **options).summary()["original"].values


def study(method, model, field, shares):
    return {"method": method, "model": model, "field": field, "ours": list(shares), "r": None}


def covers(table, truth):
    return ((table["min. c.i."] <= truth) & (truth <= table["max. c.i."])).to_numpy()


def shapley_studies(repeats):
    process, model, options = STUDIES["building, t = 6"]
    truth = ps.shapleyDynamic(model, process, method="exact", **options).Shapley["original"]
    runs = (ps.shapleyDynamic(model, process, N=500, rng=k, **options) for k in range(repeats))
    shares = np.mean([covers(x.Shapley, truth) for x in runs], axis=0)
    yield study("shapleyDynamic, N = 500", "building, t = 6", "Shapley", shares)


def fit_studies(repeats):
    """Each repeat is hundreds of refits, so there are a tenth as many."""
    for name, known, period, field in [
        ("toy", dynamic_fits.TOY, None, "S"),
        ("toy, daily cycle", dynamic_fits.TOY, 24, "Shapley"),
        ("building", dynamic_fits.BUILDING, None, "S"),
        ("building, daily cycle", dynamic_fits.BUILDING, 24, "S"),
    ]:
        times, held = [2, 12], []
        truth = ps.shapleyDynamic(known[1], known[0], times=times, method="exact")[field]
        for seed in range(max(repeats // 10, 1)):
            rng = np.random.default_rng(seed)
            table = dynamic_fits.simulated(rng, known, 720, period is not None)
            fit = ps.fitDynamic(table, "y", period=period, lags=2)
            held.append(covers(fit.indices(times=times, field=field, rng=rng), truth["original"]))
        yield study("fit.indices, 720 rows", f"{name}, t = 2 and 12", field, np.mean(held, axis=0))


def studies(repeats):
    yield from sobol_studies(repeats)
    yield from shapley_studies(repeats)
    yield from fit_studies(repeats)


def sobol_studies(repeats):
    for estimator in ("paper", "janon"):
        for name, (process, model, options) in STUDIES.items():
            truth, held = exact(process, model, options), 0
            ps.set_seed(1)
            for _ in range(repeats):
                x = ps.sobolDynamic(model, process, N=N, estimator=estimator, **options)
                table = x.confint()
                held += (table["min. c.i."] <= truth) & (truth <= table["max. c.i."])
            for field, shares in (held / repeats).groupby("field"):
                yield study(f"sobolDynamic, {estimator}, N = {N}", name, field, shares)
