"""Sums of independent inputs, whose given-data indices follow from one-dimensional integrals."""

import numpy as np
from scipy import stats

U = (np.arange(1000) + 0.5) / 1000
DECILES = np.linspace(0, 1, 11)


class Sum:
    """``law(size)`` is a family closed under addition. A last input has no effect."""

    def __init__(self, law, sizes):
        self.laws, self.whole = [law(size) for size in sizes], law(sum(sizes))
        self.rests = [law(sum(sizes) - size) for size in sizes]

    def sample(self, n, rng):
        X = np.column_stack([law.rvs(n, rng) for law in [*self.laws, self.laws[0]]])
        return X, X[:, :-1].sum(axis=1)

    def known(self, index, **options):
        pairs = zip(self.laws, self.rests)
        return np.array([*(getattr(self, index)(*pair, **options) for pair in pairs), 0])

    def _given(self, law, rest, levels):
        """P(Y below its quantile | the input at its quantile), (input, level)."""
        return rest.cdf(self.whole.ppf(levels) - law.ppf(U)[:, None])

    def rbdFast(self, law, rest):
        return law.var() / self.whole.var()

    def pawn(self, law, rest, slices=10):
        gaps = self._given(law, rest, U).reshape(slices, -1, len(U)).mean(axis=1) - U
        return np.median(np.abs(gaps).max(axis=1))

    def borgonovo(self, law, rest):
        shares = np.diff(self._given(law, rest, np.linspace(0, 1, 1001)))
        return np.maximum(1 / 1000 - shares, 0).sum(axis=1).mean()

    def regional(self, law, rest, edges=DECILES):
        inside, sizes = np.diff(self._given(law, rest, np.array(edges))), np.diff(edges)
        gaps = np.cumsum(inside - sizes, axis=0) / len(U) / (sizes * (1 - sizes))
        return np.abs(gaps).max(axis=0).mean()

    def optimalTransport(self, law, rest):
        u = (np.arange(100_000) + 0.5) / 100_000
        return (law.var() + np.var(self.whole.ppf(u) - rest.ppf(u))) / (2 * self.whole.var())


MODELS = {
    "sum of normals": Sum(lambda variance: stats.norm(0, variance**0.5), [4, 2, 0.5]),
    "sum of gammas": Sum(stats.gamma, [2, 1, 0.5]),
}
