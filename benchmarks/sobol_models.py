"""Models for `benchmarks.sobol_indices`: each is a function of an array, and its inputs' laws."""

import numpy as np
from scipy import stats

import pysensitivity as ps


def between(*limits):
    return [stats.uniform(low, high - low) for low, high in limits]


def cube(d):
    return between(*[(0, 1)] * d)


class Products:
    """A sum of products, each a dict from inputs to their factors. Its indices are known."""

    def __init__(self, *terms):
        self.terms = terms

    def __call__(self, X):
        return sum(np.prod([g(X[:, j]) for j, g in term.items()], axis=0) for term in self.terms)

    def indices(self, laws):
        z = np.linspace(-8, 8, 400_001)
        weights, means, squares = stats.norm.pdf(z) * (z[1] - z[0]), [], []
        for j, law in enumerate(laws):
            x = law.ppf(stats.norm.cdf(z))
            factors = np.array([term.get(j, np.ones_like)(x) for term in self.terms])
            means.append(np.outer(*[factors @ weights] * 2))
            squares.append((factors * weights) @ factors.T)

        def closed(inside):
            chosen = np.where(inside[:, None, None], squares, means)
            return chosen.prod(axis=0).sum() - np.prod(means, axis=0).sum()

        alone, whole = np.eye(len(laws), dtype=bool), closed(np.ones(len(laws), dtype=bool))
        return np.r_[[closed(u) for u in alone], [whole - closed(~u) for u in alone]] / whole


def powers(*exponents, times=1):
    """One of `Products`' terms."""
    term = {j: lambda x, p=p: x**p for j, p in enumerate(exponents) if p}
    first = min(term)
    return term | {first: lambda x: times * x ** exponents[first]}


def g_function(weights):
    return Products(
        {j: lambda x, a=a: (abs(4 * x - 2) + a) / (1 + a) for j, a in enumerate(weights)}
    )


def borehole(X):
    rw, r, tu, hu, tl, hl, length, kw = X.T
    log = np.log(r / rw)
    return 2 * np.pi * tu * (hu - hl) / (log * (1 + 2 * length * tu / (log * rw**2 * kw) + tu / tl))


def step(X):
    return (X[:, 0] > 0.6) * (1 + 2 * X[:, 1]) + X[:, 2] ** 2 + 0.5 * X[:, 3]


def twenty(X):
    weights = 1 / np.arange(1, 21)
    return np.exp(0.7 * X @ weights) + 2 * np.sin(3 * X[:, 4] * X[:, 9]) + X[:, 14] * X[:, 19]


def wing(X):
    area, fuel, aspect, sweep, q, taper, thickness, load, gross, paint = X.T
    cos = np.cos(np.radians(sweep))
    shape = (aspect / cos**2) ** 0.6 * taper**0.04 * (100 * thickness / cos) ** -0.3
    sizes = area**0.758 * fuel**0.0035 * q**0.006 * (load * gross) ** 0.49
    return 0.036 * shape * sizes + area * paint


def piston(X):
    mass, area, volume, spring, pressure, outside, inside = X.T
    force = pressure * area + 19.62 * mass - spring * volume / area
    gas = pressure * volume * outside / inside
    filled = area / (2 * spring) * (np.sqrt(force**2 + 4 * spring * gas) - force)
    return 2 * np.pi * np.sqrt(mass / (spring + area**2 * gas / filled**2))


def arm(X):
    return np.abs((X[:, 4:] * np.exp(2j * np.pi * X[:, :4].cumsum(axis=1))).sum(axis=1))


def friedman(X):
    a, b, c, d, e = X.T[:5]
    return 10 * np.sin(np.pi * a * b) + 20 * (c - 0.5) ** 2 + 10 * d + 5 * e


def peak(X):
    return np.exp(-(((X - 0.4) * [4, 3, 2, 1, 0.5]) ** 2).sum(axis=1))


def flood(X):
    flow, friction, down, up, dyke = X.T
    return down + (flow / (300 * friction * np.sqrt((up - down) / 5000))) ** 0.6 - dyke


MODELS = {
    "Ishigami": (ps.ishigami_fun, between(*[(-np.pi, np.pi)] * 3)),
    "g-function": (ps.sobol_fun, cube(8)),
    "Borehole": (
        borehole,
        between((0.05, 0.15), (100, 50000), (63070, 115600), (990, 1110))
        + between((63.1, 116), (700, 820), (1120, 1680), (9855, 12045)),
    ),
    "Step": (step, cube(5)),
    "20 inputs": (twenty, cube(20)),
    "Skewed laws": (
        Products(
            powers(1, 0.5), {2: np.log1p, 3: lambda x: 1 + 3 * x}, powers(0, 0, 0, 0, 1, times=0.3)
        ),
        [stats.lognorm(0.5), stats.gamma(2), stats.expon(), stats.beta(2, 5), stats.gumbel_r()],
    ),
}
MORE = {
    "Wing weight": (
        wing,
        between((150, 200), (220, 300), (6, 10), (-10, 10), (16, 45), (0.5, 1))
        + between((0.08, 0.18), (2.5, 6), (1700, 2500), (0.025, 0.08)),
    ),
    "Piston": (
        piston,
        between((30, 60), (0.005, 0.02), (0.002, 0.01), (1000, 5000))
        + between((9e4, 11e4), (290, 296), (340, 360)),
    ),
    "Robot arm": (arm, cube(8)),
    "Friedman": (friedman, cube(10)),
    "Peak": (peak, cube(5)),
    "Flood": (
        flood,
        [
            stats.gamma(5, scale=270),
            stats.truncnorm(-1.875, 6, 30, 8),
            stats.triang(0.5, 49, 2),
            stats.triang(0.5, 54, 2),
            stats.uniform(7, 2),
        ],
    ),
    "Oblique step": (lambda X: (X[:, 0] + 0.6 * X[:, 1] > 0.9) + X[:, 2] * X[:, 3], cube(4)),
    "Maximum": (lambda X: (X * [1, 0.9, 0.7, 0.5]).max(axis=1), [stats.norm()] * 4),
    "Lognormal product": (Products(powers(1, 1, 1)), [stats.lognorm(s) for s in (0.6, 0.4, 0.3)]),
    "Ratio": (
        Products(powers(1, 3, -1, -1)),
        [stats.gumbel_r(5, 1), stats.norm(2, 0.1), stats.lognorm(0.4), stats.weibull_min(6)],
    ),
    "g-function, 20": (g_function(np.arange(20) ** 1.5), cube(20)),
    "Oscillating": (lambda X: np.cos(1 + X @ [5, 4, 3, 2, 1, 0.5]), cube(6)),
}
