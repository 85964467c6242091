"""Every estimator, in a small configuration. Each module of entries/ lists its own in ENTRIES."""

import functools
import importlib
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

import pysensitivity as ps

NAMES = ["flow", "<b>&", "$x_$"]


def smooth(X):
    X = np.asarray(X, dtype=float)
    return X[..., 0] + 2 * X[..., 1] ** 2 + X[..., 0] * X[..., -1]


def uniform_sample(n, names, seed):
    """Three inputs on [0, 1], drawn without touching the package's stream."""
    X = ps.runif((n, 3), rng=seed)
    return X if names is None else pd.DataFrame(X, columns=names)


@dataclass
class WithModel:
    """``build(model, names, **keywords)`` analyses three inputs, named if ``names`` is given."""

    name: str
    build: Callable
    model: Callable = smooth
    drops: bool = True  # has on_failed="drop"
    random: bool = True  # draws numbers, and so takes rng=

    def result(self, names=None):
        return self.build(self.model, names)


@dataclass
class FromData:
    """``build(X, y, **keywords)`` analyses a given sample of three inputs."""

    name: str
    build: Callable
    random: bool = False
    takes_text: bool = False  # allows categorical columns

    def data(self, names=None):
        X = uniform_sample(80, names, 5)
        return X, smooth(X) + ps.rnorm(80, sd=0.05, rng=6)

    def result(self, names=None):
        return self.build(*self.data(names))


@dataclass
class Standalone:
    """Any other result. ``result(names)`` prints ``shown`` of the three names, if it has them."""

    name: str
    result: Callable
    shown: int = 3

    def __post_init__(self):
        self.result = functools.partial(lambda make, names=None: make(names), self.result)


def entries(kind=(WithModel, FromData, Standalone)):
    modules = sorted(path.stem for path in (Path(__file__).parent / "entries").glob("*.py"))
    found = [importlib.import_module(f"tests.contract.entries.{name}") for name in modules]
    return [entry for module in found for entry in module.ENTRIES if isinstance(entry, kind)]
