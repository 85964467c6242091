"""Fit the rival metamodels, and blend them by their errors on runs that they did not see."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
import scipy

from .._typing import Array
from . import breaks, chaos, kriging
from .bases import Basis
from .margins import Margin, Scale
from .metamodel import Metamodel

FOLDS = 8
_DEGREE = 20
_WAVES = 24
_DRAFT_RUNS = 2000
_KRIGING_RUNS = 2500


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
    draft = breaks.with_breaks(_best_draft(X[some], y[some], margins), X[some], y[some])
    if n > _DRAFT_RUNS:
        draft = breaks.relocated(draft, X, y)
    terms, coefficients, fitted = chaos.cross_validated(draft, X, y, folds)
    residuals = y - fitted[np.arange(n), fold_of]
    bases, process, blend = draft.bases, None, {"chaos": 1.0}

    if kernel and np.mean(residuals**2) > 2e-9 * min(n, _KRIGING_RUNS):
        bases = [basis.with_waves(_WAVES) for basis in bases]
        shares = (coefficients[:, 0] ** 2 @ (terms > 0)).clip(0, 1)
        process = kriging.learn(bases, X[order], y[order], shares)
        targets = [y[order, None] - fitted[order], np.tile(y[order, None], FOLDS + 1)]
        rivals = kriging.cross_validated(process, bases, X[order], targets, fold_of[order])
        errors = np.column_stack([residuals[order], *(error for _, error in rivals)])
        mix = _stack(errors)
        residuals[order] = errors @ mix
        blend = dict(zip(["chaos", "chaos, then kriging", "kriging"], mix.tolist()))
        coefficients = coefficients * (mix[0] + mix[1])
        if mix[0] < 1:
            coefficients = np.vstack([coefficients, mix[1] * rivals[0][0] + mix[2] * rivals[1][0]])
        process.scale *= unit**2
    q2 = 1 - float(np.mean(residuals**2))
    return Metamodel(bases, level, terms, process, coefficients * unit, residuals * unit, q2, blend)


def _scattered(n: int) -> Array:
    """A fixed order of the runs that follows no pattern of theirs, sorted or periodic."""
    return np.random.RandomState(0).permutation(n)


def _best_draft(X: Array, y: Array, margins: Sequence[Margin]) -> chaos.Draft:
    """Try polynomials in the inputs, and in the scores or ranks of those that are not uniform."""
    uniform = [not m.ordered or m.is_linear_in("rank") for m in margins]
    options: list[list[Scale]] = [["value"] * len(margins)]
    scale: Scale
    for scale in ("score", "rank"):
        own: list[Scale] = [
            "value" if flat or m.is_linear_in(scale) else scale for m, flat in zip(margins, uniform)
        ]
        if own not in options:
            options.append(own)
    drafts = []
    for scales in options:
        bases = [Basis.of(m, s, _DEGREE) for m, s in zip(margins, scales)]
        drafts.append(chaos.draft(bases, X, y))
    return chaos.refine(min(drafts, key=lambda d: d.length), X, y)


def _stack(errors: Array) -> Array:
    """The weights, positive and summing to 1, that give the least blended error."""
    scaled = errors / np.linalg.norm(errors, axis=0).min()
    system = np.vstack([scaled, np.ones(errors.shape[1])])
    weights = scipy.optimize.nnls(system, np.r_[np.zeros(len(errors)), 1.0])[0]
    weights[weights < 0.02 * weights.sum()] = 0
    return weights / weights.sum()
