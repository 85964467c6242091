"""Confidence intervals for the statistics of independent elementary effects."""

import numpy as np
import pandas as pd
from scipy.special import stdtrit

from .._typing import Array
from ..core.intervals import skewed_quantile
from ..core.tables import ERROR, HIGH, LOW, ORIGINAL, normal_quantile, stack_fields


def effect_intervals(effects: Array, signed: Array, index: pd.Index, conf: float) -> pd.DataFrame:
    """Rows (field, input) from effects (r, input), with r at least 2."""
    with np.errstate(over="ignore", invalid="ignore"):
        fields = {
            "mu": np.where(signed, _mean(effects, conf), np.nan),
            "mu.star": np.maximum(_mean(np.abs(effects), conf), 0),
            "sigma": np.where(signed, _deviation(effects, conf), np.nan),
        }
    columns = [ORIGINAL, ERROR, LOW, HIGH]
    return stack_fields({name: pd.DataFrame(v.T, index, columns) for name, v in fields.items()})


def _standardised(values: Array) -> tuple[Array, Array, Array]:
    mean, sd = values.mean(axis=0), values.std(axis=0, ddof=1)
    return mean, sd, (values - mean) / np.where(sd > 0, sd, 1)


def _mean(values: Array, conf: float) -> Array:
    """Student's interval, corrected for skewness by Hall's (1992) cubic transformation."""
    n = len(values)
    quantile = stdtrit(n - 1, (1 + conf) / 2)
    mean, sd, z = _standardised(values)
    error, skewness = sd / np.sqrt(n), (z**3).mean(axis=0) / np.sqrt(n)
    reach = skewed_quantile(np.array([[quantile], [-quantile]]), skewness)
    return np.vstack([mean, error, mean - error * reach])


def _deviation(values: Array, conf: float) -> Array:
    """Bonett's (2006) interval, whose width on the log scale follows the kurtosis."""
    n, quantile = len(values), normal_quantile(conf)
    _, sd, z = _standardised(values)
    trimmed = int(n / (2 * np.sqrt(n - 4))) if n > 5 else (n - 1) // 2
    centre = np.sort(z, axis=0)[trimmed : n - trimmed].mean(axis=0)
    kurtosis = np.maximum(n * ((z - centre) ** 4).sum(axis=0) / (n - 1) ** 2, 1)
    relative = np.sqrt((kurtosis - (n - 3) / n) / (n - 1)) / 2
    if n > quantile:
        c = n / (n - quantile)
        limits = np.sqrt(c) * np.exp(c * np.outer([-quantile, quantile], relative))
    else:  # too few effects to bound it at this level
        limits = np.outer([0, np.inf], np.ones_like(sd))
    return np.vstack([sd, sd * relative, np.where(sd == 0, 0, sd * limits)])
