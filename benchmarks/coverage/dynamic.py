"""How often the 95% intervals of sobolDynamic hold the exact indices."""

import numpy as np

import pysensitivity as ps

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


def studies(repeats):
    for estimator in ("paper", "janon"):
        for name, (process, model, options) in STUDIES.items():
            truth, held = exact(process, model, options), 0
            ps.set_seed(1)
            for _ in range(repeats):
                x = ps.sobolDynamic(model, process, N=N, estimator=estimator, **options)
                table = x.confint()
                held += (table["min. c.i."] <= truth) & (truth <= table["max. c.i."])
            for field, shares in (held / repeats).groupby("field"):
                yield {
                    "method": f"sobolDynamic, {estimator}, N = {N}",
                    "model": name,
                    "field": field,
                    "ours": shares.tolist(),
                    "r": None,
                }
