"""The same work in other Python libraries. Each function imports its library and returns the call.

A peer runs the same model as often, with as many resamples, but on its own random design.
"""

import numpy as np

import pysensitivity as ps

from .workloads.screening import cheap

N, INPUTS, NBOOT = 10_000, 8, 1000


def _problem(inputs):
    names = [f"X{j}" for j in range(inputs)]
    return {"num_vars": inputs, "names": names, "bounds": [[0, 1]] * inputs}


def salib_sobol():
    from SALib.analyze.sobol import analyze
    from SALib.sample.sobol import sample

    def call():
        y = ps.sobol_fun(sample(_problem(INPUTS), N, calc_second_order=False))
        analyze(_problem(INPUTS), np.asarray(y), calc_second_order=False, num_resamples=NBOOT)

    return call


def scipy_sobol():
    from scipy import stats

    def call():
        # SciPy takes only a power of two, so it has less to do.
        laws = [stats.uniform()] * INPUTS
        found = stats.sobol_indices(func=lambda X: ps.sobol_fun(X.T), n=8192, dists=laws)
        found.bootstrap(n_resamples=NBOOT)

    return call


def openturns_sobol():
    import openturns as ot

    def call():
        law = ot.JointDistribution([ot.Uniform(0, 1)] * INPUTS)
        X = ot.SobolIndicesExperiment(law, N).generate()
        y = ot.Sample(np.asarray(ps.sobol_fun(np.asarray(X)))[:, None])
        found = ot.JansenSensitivityAlgorithm(X, y, N)
        found.setUseAsymptoticDistribution(False)
        found.setBootstrapSize(NBOOT)
        found.getFirstOrderIndicesInterval(), found.getTotalOrderIndicesInterval()

    return call


def salib_morris(inputs, r):
    from SALib.analyze.morris import analyze
    from SALib.sample.morris import sample

    def call():
        X = sample(_problem(inputs), r, num_levels=6)
        # SALib always resamples; two is the least it takes.
        analyze(_problem(inputs), X, cheap(X), num_resamples=2, num_levels=6)

    return call


_SOBOL = {"SALib": salib_sobol, "SciPy": scipy_sobol, "OpenTURNS": openturns_sobol}
PEERS = {
    "soboljansen: n=10,000, nboot=1000": _SOBOL,
    "morris: 20 factors, r = 1000": {"SALib": lambda: salib_morris(20, 1000)},
    "morris: 300 factors, r = 50": {"SALib": lambda: salib_morris(300, 50)},
}
