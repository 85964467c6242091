"""How often R's 95% intervals for the regression measures hold a linear model's known values."""

import itertools

import numpy as np

import pysensitivity as ps

N, NBOOT = 500, 200
SIGMA = np.array([[1, 0.5, 0], [0.5, 1, -0.3], [0, -0.3, 1]])
BETA = np.array([1, -0.7, 0.5])


def known_values():
    variance, reach = BETA @ SIGMA @ BETA + 1, SIGMA @ BETA
    own = BETA / np.sqrt(np.diag(np.linalg.inv(SIGMA)))
    orders, gains, weights = list(itertools.permutations(range(3))), [], []
    for order in map(list, orders):
        steps = np.linalg.solve(np.linalg.cholesky(SIGMA[np.ix_(order, order)]), reach[order]) ** 2
        gains.append(steps[np.argsort(order)] / variance)
        weights.append(1 / np.cumsum(steps[::-1]).prod())
    values, vectors = np.linalg.eigh(SIGMA)
    root = vectors * np.sqrt(values) @ vectors.T
    return {
        ("src", "SRC"): BETA / np.sqrt(variance),
        ("pcc", "PCC"): own / np.sqrt(own**2 + 1),
        ("johnson", "johnson"): root**2 @ (root @ BETA) ** 2 / variance,
        ("lmg", "conf_int"): np.mean(gains, axis=0),
        ("pmvd", "conf_int"): np.average(gains, axis=0, weights=weights),
    }


def studies(repeats):
    for (method, field), known in known_values().items():
        ps.set_seed(1)
        held = []
        for _ in range(repeats):
            X = ps.rmvnorm(N, np.zeros(3), SIGMA)
            table = getattr(ps, method)(X, X @ BETA + ps.rnorm(N), nboot=NBOOT)[field]
            held.append((table["min. c.i."] <= known) & (known <= table["max. c.i."]))
        shares = np.mean(held, axis=0).tolist()
        model = "correlated linear"
        yield {"method": method, "model": model, "field": field, "ours": None, "r": shares}
