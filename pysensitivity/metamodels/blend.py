"""Fit the rival metamodels, and blend them by their errors on runs that they did not see."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
import scipy

from .._typing import Array
from . import breaks, chaos, kriging, product, scales
from .margins import Margin
from .metamodel import Metamodel

FOLDS = 8
_WAVES = 24
_DRAFT_RUNS = 2000
_GOOD_ENOUGH = 5e-9  # of the variance, for each run: what a dearer rival would not repay


def fit(X: Array, y: Array, margins: Sequence[Margin], kernel: bool = True) -> Metamodel:
    """Fit finite outputs `y` at the rows of `X`, at least `FOLDS` of them. Nothing is random.

    Without `kernel` there is no Gaussian process, and predictions are far cheaper.
    """
    n = len(y)
    level, unit = float(y.mean()), float(y.std()) or 1.0
    y = (y - level) / unit
    order = _scattered(n)
    folds = [np.sort(order[k::FOLDS]) for k in range(FOLDS)]
    fold_of = np.empty(n, dtype=int)
    fold_of[order] = 1 + np.arange(n) % FOLDS

    some = order[:_DRAFT_RUNS]
    draft = breaks.with_breaks(scales.best_draft(X[some], y[some], margins), X[some], y[some])
    if n > _DRAFT_RUNS:
        draft = breaks.relocated(draft, X, y)
    terms, sparse, fitted = chaos.cross_validated(draft, X, y, folds)
    trends = {"chaos": fitted}

    def missed(fitted: Array) -> Array:
        return y - fitted[np.arange(n), fold_of]

    def worth_more() -> bool:
        least = min(np.mean(missed(one) ** 2) for one in trends.values())
        return kernel and least > _GOOD_ENOUGH * min(n, kriging.MOST_RUNS)

    length = draft.length * n / len(some)
    found = product.cross_validated(draft.bases, X, y, folds, length) if worth_more() else None
    if found:
        trends["product"] = found.fitted
    errors = {name: missed(one) for name, one in trends.items()}
    bases, process, dense = draft.bases, None, {}
    if worth_more():
        bases = [basis.with_waves(_WAVES) for basis in bases]
        shares = (sparse[:, 0] ** 2 @ (terms > 0)).clip(0, 1)
        process = kriging.learn(bases, X[order], y[order], shares)
        left = {f"{name}, then kriging": y[:, None] - one for name, one in trends.items()}
        left["kriging"] = np.tile(y[:, None], FOLDS + 1)
        targets = [one[order] for one in left.values()]
        rivals = kriging.cross_validated(process, bases, X[order], targets, fold_of[order])
        for name, (dense[name], error) in zip(left, rivals):
            errors[name] = error[np.argsort(order)]
        process.scale *= unit**2

    mix = _stack(np.column_stack(list(errors.values())))
    blend = dict(zip(errors, mix.tolist()))
    residuals = mix @ list(errors.values())
    weight = {name: blend[name] + blend.get(f"{name}, then kriging", 0) for name in trends}
    rows, factors = [sparse * weight["chaos"]], []
    if found and weight["product"]:
        rows[0][0] += weight["product"] * found.levels
        rows.append(weight["product"] * np.diag(found.sizes))
        factors = [np.pad(f, [(0, 0), (0, b.waves)]) for f, b in zip(found.factors, bases)]
    if any(blend[name] for name in dense):
        rows.append(sum(blend[name] * one for name, one in dense.items()))
    coefficients, q2 = np.vstack(rows) * unit, 1 - float(np.mean(residuals**2))
    return Metamodel(
        bases, level, terms, factors, process, coefficients, residuals * unit, q2, blend
    )


def _scattered(n: int) -> Array:
    """A fixed order of the runs that follows no pattern of theirs, sorted or periodic."""
    return np.random.RandomState(0).permutation(n)


def _stack(errors: Array) -> Array:
    """The weights, positive and summing to 1, that give the least blended error."""
    scaled = errors / max(np.linalg.norm(errors, axis=0).min(), 1e-12)
    system = np.vstack([scaled, np.ones(errors.shape[1])])
    weights = scipy.optimize.nnls(system, np.r_[np.zeros(len(errors)), 1.0])[0]
    weights[weights < 0.02 * weights.sum()] = 0
    return weights / weights.sum()
