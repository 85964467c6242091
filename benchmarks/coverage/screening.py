"""How often the 95% intervals of the Morris method hold the exact mu, mu.star and sigma."""

import itertools
import warnings

import numpy as np

import pysensitivity as ps

R = 100


def g_function(X):
    weights = np.array([0, 1, 4.5, 9, 99])
    return np.prod((np.abs(4 * X - 2) + weights) / (1 + weights), axis=1)


# Each model with its number of inputs, their bounds and the levels of the grid.
MODELS = {
    "Ishigami": (ps.ishigami_fun, 3, -np.pi, np.pi, 10),
    "g-function of 5 inputs": (g_function, 5, 0, 1, 8),
    "exponential of a sum": (lambda X: np.exp(X @ [4, 3, 3, 2]), 4, 0, 1, 8),
}


def exact(model, p, low, high, levels):
    """With a jump of half the levels, every move on the grid is equally likely: list them all."""
    points = np.array(list(itertools.product(np.linspace(low, high, levels), repeat=p)))
    y, jump = model(points).reshape([levels] * p), levels // 2
    rises = [np.subtract(*np.split(y, 2, axis=j)[::-1]).ravel() for j in range(p)]
    effects = np.transpose(rises) * (levels - 1) / jump
    return {"mu": effects.mean(0), "mu.star": np.abs(effects).mean(0), "sigma": effects.std(0)}


def studies(repeats):
    ps.set_seed(1)
    for (name, case), kind in itertools.product(MODELS.items(), ("oat", "pairs")):
        (model, p, low, high, levels), known = case, exact(*case)
        design = {"type": kind, "levels": levels, "grid.jump": levels // 2}
        truth, held = np.concatenate(list(known.values())), 0
        with warnings.catch_warnings(record=True, action="always") as caught:
            warnings.filterwarnings("ignore", "Keeping .* repetitions")
            for _ in range(repeats):
                table = ps.morris(model, p, R, design, low, high).confint()
                lower, upper = table[["min. c.i.", "max. c.i."]].to_numpy().T
                held += (lower <= truth) & (truth <= upper)
        note = f" (warns in {len(caught) / repeats:.0%})" * bool(caught)
        for field, shares in zip(known, np.reshape(held / repeats, (3, p))):
            method = f"morris, {kind}, r = {R}"
            yield {
                "method": method,
                "model": name + note,
                "field": field,
                "ours": shares.tolist(),
                "r": None,
            }
