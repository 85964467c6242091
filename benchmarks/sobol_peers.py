"""First-order and total indices from other libraries, and reference values."""

import numpy as np
from scipy import stats

_MOST_TERMS, _MOST_DEGREE = 500, 14


def points(laws, n, seed):
    u = stats.qmc.Sobol(len(laws), seed=seed).random_base2(int(np.ceil(np.log2(n))))[:n]
    return np.column_stack([law.ppf(column + 2.0**-31) for law, column in zip(laws, u.T)])


def reference(model, laws, n=2**19):
    """Jansen's estimators on many Sobol' points, unless the model knows its indices."""
    if hasattr(model, "indices"):
        return model.indices(laws).clip(0)
    A, B = np.hsplit(np.asfortranarray(points(2 * laws, n, 0)), 2)
    a, b, changes = model(A), model(B), []
    for j in range(len(laws)):
        kept, A[:, j] = A[:, j].copy(), B[:, j]
        c, A[:, j] = np.array(model(A)), kept
        changes.append([np.mean((b - (a + c) / 2) * (c - a)), np.mean((c - a) ** 2) / 2])
    found = np.ravel(changes, order="F") / np.var([a, b])
    return found.clip(0)


def scipy_indices(model, laws, n, seed):
    """From ``n * (d + 2)`` runs, where ``n`` is a power of 2."""
    found = stats.sobol_indices(func=lambda X: model(X.T), n=n, dists=laws, rng=seed)
    return np.r_[found.first_order, found.total_order]


def _openturns_law(law):
    import openturns as ot

    (low, high), shapes = law.support(), law.args
    scale = law.kwds.get("scale", 1)
    return {
        "uniform": lambda: ot.Uniform(low, high),
        "norm": lambda: ot.Normal(law.mean(), law.std()),
        "lognorm": lambda: ot.LogNormal(np.log(scale), shapes[0]),
        "gamma": lambda: ot.Gamma(shapes[0], 1 / scale),
        "expon": lambda: ot.Exponential(1 / scale),
        "beta": lambda: ot.Beta(*shapes, low, high),
        "gumbel_r": lambda: ot.GumbelMuSigma(law.mean(), law.std()).getDistribution(),
        "weibull_min": lambda: ot.WeibullMin(scale, shapes[0]),
        "triang": lambda: ot.Triangular(low, low + shapes[0] * (high - low), high),
        "truncnorm": lambda: ot.TruncatedNormal(*map(float, (*shapes[2:], low, high))),
    }[law.dist.name]()


def openturns_indices(model, laws, runs, seed):
    """Least-angle chaos on Sobol' points, with hyperbolic truncation at q = 0.75.

    The largest basis within the limits is tried, then those of a half and a quarter of its degree.
    The corrected leave-one-out error chooses.
    """
    import openturns as ot

    ot.Log.Show(ot.Log.NONE)
    X, d, margins = points(laws, runs, seed), len(laws), [_openturns_law(law) for law in laws]
    y = np.asarray(model(X))[:, None]
    order = ot.HyperbolicAnisotropicEnumerateFunction(d, 0.75)
    families = [ot.StandardDistributionPolynomialFactory(margin) for margin in margins]
    basis, top = ot.OrthogonalProductPolynomialFactory(families, order), 2
    while top < _MOST_DEGREE and order.getBasisSizeFromTotalDegree(top + 1) <= _MOST_TERMS:
        top += 1
    fits = []
    for degree in {top, max(top // 2, 2), max(top // 4, 2)}:
        search = ot.LeastSquaresMetaModelSelectionFactory(ot.LARS(), ot.CorrectedLeaveOneOut())
        strategy = ot.FixedStrategy(basis, order.getBasisSizeFromTotalDegree(degree))
        fit = ot.FunctionalChaosAlgorithm(
            X, y, ot.JointDistribution(margins), strategy, ot.LeastSquaresStrategy(search)
        )
        fit.run()
        fits.append(fit.getResult())
    found = ot.FunctionalChaosSobolIndices(min(fits, key=lambda fit: min(fit.getErrorHistory())))
    kinds = (found.getSobolIndex, found.getSobolTotalIndex)
    return np.array([index(j) for index in kinds for j in range(d)])
