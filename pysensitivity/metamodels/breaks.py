"""Find where a model jumps or kinks along one input, which polynomials fit badly."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
import scipy

from .._typing import Array
from . import chaos
from .bases import Break
from .chaos import Draft

_ROUNDS = 4
_LEFT = 0.8  # of the error on unseen runs, at most, once breaks are added
_INPUTS = 6
_FREE_TERMS = 50


class _Scan:
    """What `height * break(x)` would explain of the `residuals` of a `frame`, for every knot."""

    def __init__(self, x: Array, height: Array, frame: Array, residuals: Array) -> None:
        order = np.argsort(x)
        self.x, self.origin = x[order], x[order[len(x) // 2]]
        h, t = height[order], self.x - self.origin
        self.left = residuals @ residuals
        rows = np.vstack([residuals, frame])[:, order] * h
        self._flat, self._sloped = _tails(rows), _tails(rows * t)
        self._squares = _tails(h**2 * t ** np.arange(3)[:, None])

    def gains(self, knots: Array, kink: bool) -> Array:
        at, t = np.searchsorted(self.x, knots, side="right"), knots - self.origin
        zero, one, two = self._squares[:, at]
        products, square = self._flat[:, at], zero
        if kink:
            products, square = self._sloped[:, at] - t * products, two - 2 * t * one + t**2 * zero
        new = square - np.einsum("kn,kn->n", products[1:], products[1:])
        return np.where(new > 1e-7 * square, products[0] ** 2 / np.maximum(new, 1e-300), 0)

    def best(self, kink: bool) -> tuple[float, tuple[float, float, float]]:
        """The gain of the best knot, and that knot between the ends of its likely range."""
        # A break needs a few runs on either side.
        edges = np.unique(self.x[2:-2])
        if len(edges) < 3:
            return 0.0, (0.0, 0.0, 0.0)
        knots = (edges[1:] + edges[:-1]) / 2
        gains = self.gains(knots, kink)
        j = int(gains.argmax())
        if kink:
            knots = np.linspace(edges[max(j - 1, 0)], edges[min(j + 2, len(knots))], 61)
            gains = self.gains(knots, kink)
            return gains.max(), (knots[gains.argmax()],) * 3
        slack = 4 * max(self.left - gains[j], 0) / len(self.x) + 1e-9 * gains[j]
        likely = np.flatnonzero(gains >= gains[j] - slack)
        likely = likely[np.abs(likely - j) <= len(likely)]
        low, high = edges[likely[0]], edges[likely[-1] + 1]
        return gains[j], (low, (low + high) / 2, high)


def _tails(rows: Array) -> Array:
    """Sums from each column to the last, then zeros."""
    out = np.zeros((len(rows), rows.shape[1] + 1))
    np.cumsum(rows[:, ::-1], axis=1, out=out[:, -2::-1])
    return out


def _without(draft: Draft, dropped: Array) -> tuple[Array, Array]:
    """The largest other terms, and the output less the small ones, which stay as fitted."""
    size = np.where(dropped, -1, np.abs(draft.coefficients))
    free = np.argsort(-size)[: min(_FREE_TERMS, int((~dropped).sum()))]
    moving = np.r_[free, np.flatnonzero(dropped)]
    columns = chaos.products(draft.values, draft.terms[moving])
    return columns[: len(free)], draft.residuals + draft.coefficients[moving] @ columns


def _multiplier(draft: Draft, i: int, function: int) -> Array:
    """What multiplies one function of input i in the fit."""
    using = draft.terms[:, i] == function
    terms = draft.terms[using]
    terms[:, i] = 0
    height = draft.coefficients[using] @ chaos.products(draft.values, terms)
    return height / (np.sqrt(np.mean(height**2)) or 1.0)


def _proposals(draft: Draft, i: int, x: Array) -> list[Break]:
    """Up to three breaks, if they explain more than twice as many further polynomials would."""
    basis, functions, table = draft.bases[i], draft.terms[:, i], draft.values[i]
    others, target = _without(draft, (functions > 2) & (functions <= basis.degree))
    energy = np.bincount(functions, draft.coefficients**2, basis.size)
    multiplier = _multiplier(draft, i, 1 + int(energy[1:].argmax()))
    heights = [np.ones(len(x))] + [multiplier] * bool(np.ptp(multiplier) > 1e-9)
    others = np.vstack([others, *(height * table[:3] for height in heights)])
    smooth, found, kept = others, [], 0
    for count in (1, 2, 3):
        options = []
        frame, residuals = _project(others, target)
        for height in heights:
            scan = _Scan(x, height, frame, residuals)
            options += [(*scan.best(kink), kink, height) for kink in (False, True)]
        gain, knots, kink, height = max(options, key=lambda option: option[0])
        if gain < scan.left * (4 + 3 * np.log(len(x))) / len(x):
            break
        found.append(Break.of(basis.margin, knots, kink))
        others = np.vstack([others, height * found[-1](x)])
        more = table[3 : min(4 + 2 * count, 1 + basis.degree)]
        rival = _project(np.vstack([smooth, height * more]), target)[1]
        if scan.left - gain < rival @ rival:
            kept = count
    return found[:kept]


def _project(columns: Array, target: Array) -> tuple[Array, Array]:
    """An orthonormal frame of the columns, and what they leave of the target."""
    gram = columns @ columns.T
    factor = np.linalg.cholesky(gram + np.diag(1e-12 * gram.diagonal() + 1e-12))
    frame = scipy.linalg.solve_triangular(factor, columns, lower=True, check_finite=False)
    return frame, target - (frame @ target) @ frame


def relocated(draft: Draft, X: Array, y: Array) -> Draft:
    """Drop the breaks that no term uses, and move each other one to where it fits these runs."""
    terms, bases = draft.terms.copy(), list(draft.bases)
    for i, basis in enumerate(bases):
        first = 1 + basis.degree
        used = np.unique(terms[terms[:, i] >= first, i])
        bases[i] = replace(basis, breaks=[basis.breaks[k - first] for k in used])
        terms[:, i] = np.where(
            terms[:, i] < first, terms[:, i], first + np.searchsorted(used, terms[:, i])
        )
    values = [basis(x) for basis, x in zip(bases, X.T)]
    residuals = y - draft.coefficients @ chaos.products(values, terms)
    draft = Draft(bases, values, terms, draft.coefficients.copy(), residuals, draft.length)
    for i, basis in enumerate(bases):
        for k, old in enumerate(basis.breaks):
            function = 1 + basis.degree + k
            height = _multiplier(draft, i, function)
            others, target = _without(draft, terms[:, i] == function)
            others = np.vstack([others, height * values[i][: 1 + old.kink]])
            gain, knots = _Scan(X[:, i], height, *_project(others, target)).best(old.kink)
            if gain > 0:
                basis.breaks[k] = Break.of(basis.margin, knots, old.kink)
                values[i][function] = basis.breaks[k](X[:, i])
                draft = chaos.refitted(draft, y)
    return draft


def with_breaks(draft: Draft, X: Array, y: Array) -> Draft:
    """The draft again with the breaks that shorten its description, if there are any."""
    for _ in range(_ROUNDS):
        if draft.error < 1e-8:
            break
        rough = np.array(
            [
                draft.coefficients**2 @ (functions > 3) if basis.incomplete else 0.0
                for basis, functions in zip(draft.bases, draft.terms.T)
            ]
        )
        bases = list(draft.bases)
        for i in np.argsort(-rough)[: min(_INPUTS, np.count_nonzero(rough > 0.1 * draft.error))]:
            bases[i] = replace(bases[i], breaks=bases[i].breaks + _proposals(draft, i, X[:, i]))
        if all(new.size == old.size for new, old in zip(bases, draft.bases)):
            break
        new = relocated(chaos.draft(bases, X, y, draft), X, y)
        if any(basis.breaks for basis in new.bases):
            new = relocated(chaos.draft(new.bases, X, y, new), X, y)
        if new.length > draft.length - 10 - 0.1 * len(y):
            break
        if chaos.left_out_error(new) > _LEFT * chaos.left_out_error(draft):
            break
        draft = new
    return draft
