"""How often the 95% intervals of the given-data measures hold the known values."""

from functools import partial

import numpy as np

import pysensitivity as ps

from ._sums import MODELS

N = 1000
SIGMA = np.array([[1, 0.5, 0], [0.5, 1, -0.3], [0, -0.3, 1]])
BETA = np.array([1, -0.7, 0.5])
MIX = np.array([[4, -2, 1], [2, 5, -1]])


def shares(analyse, known, repeats):
    rng, held = np.random.default_rng(1), []
    for _ in range(repeats):
        table = analyse(rng).confint()
        held.append((table["min. c.i."] <= known) & (known <= table["max. c.i."]))
    return np.mean(held, axis=0).tolist(), ", ".join(table.index.unique("field"))


def on_sample(method, model, rng, **options):
    return getattr(ps, method)(*model.sample(N, rng), rng=rng, **options)


def bounds(laws, model, rng):
    return ps.dgsm(model, laws, N, rng=rng)


def correlated(skewed, rng):
    X = rng.multivariate_normal(np.zeros(3), SIGMA, N)
    y = X @ BETA + rng.normal(size=N)
    return ps.ancova(X, y + skewed * (X[:, 0] ** 2 + X[:, 0] * X[:, 2]))


def known_shares(skewed):
    # X1^2 has variance 2, and X1 X3 has 1; neither is correlated with another term.
    whole = BETA * (SIGMA @ BETA) + [2 * skewed, 0, 0]
    own = BETA**2 + [2 * skewed, 0, 0]
    return np.concatenate([whole, own, whole - own]) / (whole.sum() + 1 + skewed)


def two_outputs(skewed, rng):
    X = (rng.gamma(4, size=(N, 3)) - 4) / 2 if skewed else rng.normal(size=(N, 3))
    return ps.optimalTransport(X, X @ MIX.T, rng=rng)


def known_transport():
    """Means and covariances decide it, so it holds for any independent inputs of variance 1."""
    whole = MIX @ MIX.T
    crosses = [np.linalg.eigvals(whole @ (whole - np.outer(a, a))) for a in MIX.T]
    return 1 - np.sqrt(crosses).real.sum(axis=1) / np.trace(whole)


def noisy_effects(noise, rng):
    x = ps.fractionalFactorial(None, [(-1, 1)] * 3, replicates=4)
    return x.tell(x.X @ BETA + getattr(rng, noise)(size=len(x.X)))


def cases():
    nu = np.array([(1 + np.pi**4 / 25 + np.pi**8 / 900) / 2, 24.5, 0.08 * np.pi**6 / 7])
    box = ps.Inputs([(-np.pi, np.pi)] * 3)
    yield "dgsm", "Ishigami", partial(bounds, box, ps.ishigami_fun), 4 * nu / 13.844588
    sd = np.array([0.4, 0.3, 0.1])
    laws = ps.Inputs([("lnorm", {"sdlog": each}) for each in sd])
    product = partial(bounds, laws, lambda X: X.prod(axis=1))
    yield "dgsm", "product of lognormals", product, sd**2 / -np.expm1(-sd @ sd)
    for skewed, name in enumerate(["correlated linear", "correlated quadratic"]):
        yield "ancova", name, partial(correlated, skewed), known_shares(skewed)
    for skewed, name in enumerate(["two normal outputs", "two skewed outputs"]):
        yield "optimalTransport", name, partial(two_outputs, skewed), known_transport()
    for noise in ("normal", "exponential"):
        effects = partial(noisy_effects, noise)
        yield "fractionalFactorial", f"{noise} noise", effects, np.r_[BETA, 0, 0, 0]
    for name, model in MODELS.items():
        for method in ("pawn", "borgonovo", "rbdFast", "regional", "optimalTransport"):
            yield method, name, partial(on_sample, method, model), model.known(method)
        split = partial(on_sample, "regional", model, threshold=model.whole.ppf(0.8))
        yield "regional", f"{name}, threshold", split, model.known("regional", edges=(0, 0.8, 1))


def studies(repeats):
    for method, model, analyse, known in cases():
        ours, field = shares(analyse, known, repeats)
        yield {"method": method, "model": model, "field": field, "ours": ours, "r": None}
