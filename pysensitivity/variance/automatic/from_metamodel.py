"""Indices of a fitted metamodel, with the error of the fit."""

from collections.abc import Sequence

import numpy as np

from ..._typing import Array
from ...metamodels import Margin, Metamodel, fit, jackknife_error
from .correlated import correlated_terms
from .layout import Layout
from .noise import Repeats
from .shares import Combination, Shares, contrasts, split

Laws = tuple[list[Margin], Array]  # the margins, and the correlations of their scores


def least_runs(inputs: int) -> int:
    return max(12, 2 * inputs + 4)


def fit_runs(X: Array, y: Array, margins: Sequence[Margin]) -> tuple[Metamodel, Repeats, float]:
    """The fit, the repeats, and the share of the noise's variance that is in the fitted runs."""
    first, point = np.unique(X, axis=0, return_index=True, return_inverse=True)[1:]
    repeats = Repeats.of(point.ravel(), y)
    # A twin would flatter the cross-validation, unless the laws have so few points that new runs
    # would be twins too.
    points = sum(np.log(len(margin.nodes)) for margin in margins)
    if points < np.log(4 * len(first)) or len(first) < least_runs(1):
        return fit(X, y, margins), repeats, 1.0
    order = np.argsort(first)
    fitted = fit(X[first[order]], repeats.means[order], margins)
    return fitted, repeats, float(np.mean(1 / repeats.counts))


def _noise(repeats: Repeats, missed: float, rough: float) -> float:
    """Repeats are few, so where they allow it, the fit says how much of its error is noise."""
    low, high = repeats.limits()
    if not low <= rough <= high:
        return min(repeats.variance, missed) if rough > high else max(min(low, missed), rough)
    weight = repeats.freedom / (repeats.freedom + 50)
    return min(weight * repeats.variance + (1 - weight) * rough, missed)


def metamodel_shares(
    X: Array,
    y: Array,
    layout: Layout,
    margins: list[Margin],
    counts: dict[str, int],
    rivals: list[Laws],
) -> tuple[Shares, Metamodel]:
    """``rivals`` are the jackknife's versions of laws that were estimated."""
    fitted, repeats, kept = fit_runs(X, y, margins)
    fields, groups = list(counts), layout.members
    combine = Combination(contrasts(len(groups), [f for f in fields if f != "Shapley"]), groups)
    missed = float(np.mean(fitted.residuals**2))
    where, white = fitted.where_missed([] if layout.correlated else combine.subsets)
    noise = _noise(repeats, missed / kept, white * missed / kept)
    unexplained = max(missed - kept * noise, 0)
    doubt = max(missed - kept * min(repeats.limits(0.8)[0], noise), 0)
    if layout.correlated:
        terms, others = _correlated(fitted, layout, margins, fields, rivals)
        where = np.zeros(len(terms))
    else:
        terms, others = _independent(fitted, combine, rivals)
        where = combine(where)
    # Members saw fewer runs, so they miss more than the fit does.
    added = 0.85 * unexplained * where
    terms = terms + added[:, None]
    variance = terms[-1, 0] + noise
    estimate = terms[:, 0] / variance

    def linear(changes: Array) -> Array:
        """What changes of the terms do to the indices, and to the log of the variance."""
        return (changes - np.outer(np.r_[estimate[:-1], 0], changes[-1])) / variance

    error = np.hypot(
        jackknife_error(linear(terms[:, 1:]).T), np.linalg.norm(linear(others), axis=1)
    )
    bounded = estimate.clip(0, 1)
    noise_error = noise / variance * np.sqrt(2 / len(y))
    error = np.hypot(error, bounded * noise_error)
    below = added / variance + bounded * doubt / variance
    above = np.full(len(bounded), doubt / variance)
    table = np.array([bounded, error, below, above])
    share = noise / variance if repeats.freedom or missed < 1e-6 * variance else np.nan
    shares = Shares(split(table[:, :-1], counts), variance, error[-1], terms.shape[1] - 2, share)
    return shares, fitted


def _deviations(members: Array) -> Array:
    """Columns whose squares add up to the jackknife's variance."""
    count = members.shape[1]
    return (members - members.mean(axis=1, keepdims=True)) * np.sqrt((count - 1) / count)


def _independent(
    fitted: Metamodel, combine: Combination, rivals: list[Laws]
) -> tuple[Array, Array]:
    """The terms of the fit and its members, and a column for each other error of one deviation."""
    ends = fitted.closed_if_moved(combine.subsets)
    others = [combine((ends[:, 1] - ends[:, 0]).T) / np.sqrt(12)]
    if rivals:
        closed = [fitted.closed_under(margins, combine.subsets) for margins, _ in rivals]
        others.append(_deviations(combine(np.transpose(closed))))
    return combine(fitted.closed(combine.subsets)), np.hstack(others)


def _correlated(
    fitted: Metamodel, layout: Layout, margins: list[Margin], fields: list[str], rivals: list[Laws]
) -> tuple[Array, Array]:
    groups = layout.members
    batches = correlated_terms(fitted.all_fits, margins, layout.corr, groups, fields)
    others = [_deviations(batches[:, :, 0].T) / (len(batches) - 1)]
    if rivals:

        def alone(X: Array) -> Array:
            return fitted.predict(X)[:, None]

        found = [correlated_terms(alone, *laws, groups, fields, 1)[0] for laws in rivals]
        others.append(_deviations(np.hstack(found)))
    return batches.mean(axis=0), np.hstack(others)
