"""How far the neighbours are from being copies, and what that does to the effects."""

import numpy as np

from ..._warn import warn
from .estimators import Shares
from .neighbour_estimators import Sample


def warn_of_bias(sample: Sample, found: Shares) -> None:
    """All inputs together have a closed index of 1, so its shortfall measures the bias.

    Distances to neighbours in k of d inputs go as n^(-1/k), so k inputs fall short by about its
    power d / k. The mean of those is how far the effects shrink towards equal shares.
    """
    (effects, errors, _), p = found.effects, found.p
    n, d = sample.points.shape
    whole = (sample.terms(np.arange(len(effects)), np.arange(n)).sum() / n - p.squared) / p.V
    sizes = np.arange(1, len(effects)) / len(effects)
    shrink = np.mean(min(abs(1 - whole), 1) ** (1 / sizes))
    # Factors measured on linear cases and the beam. Failures crowd together in a weighted sample,
    # which hides part of the shortfall.
    shrink = min(shrink * (1.3 if sample.ratios is None else np.clip(d - 2, 1, 2.5)), 0.9)
    bias = np.abs(effects - 1 / len(effects)) * shrink / (1 - shrink)
    if (bias > errors).any():
        warn(
            f"The neighbours are too far apart in {d} inputs: their bias towards equal shares, "
            f"roughly {min(bias.max(), 0.5):.1g}, exceeds the standard errors, and the intervals "
            'leave it out. Use estimator="metamodel".'
        )
