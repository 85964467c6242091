"""R's result tables."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import ndtri

from .._typing import Array

ORIGINAL, BIAS, ERROR, LOW, HIGH = "original", "bias", "std. error", "min. c.i.", "max. c.i."


def normal_quantile(conf: float) -> float:
    """The half-width, in standard errors, of a two-sided interval."""
    return float(ndtri((1 + conf) / 2))


def normal_table(estimate: Array, error: Array, index: Any, quantile: float) -> pd.DataFrame:
    """Estimates with intervals of ``quantile`` standard errors each way."""
    radius = quantile * error
    columns = {ORIGINAL: estimate, ERROR: error, LOW: estimate - radius, HIGH: estimate + radius}
    return pd.DataFrame(columns, index=index)


def stack_fields(tables: Mapping[str, pd.DataFrame]) -> pd.DataFrame:
    """Several fields as one table with rows (field, input)."""
    inner = next(iter(tables.values())).index.names
    return pd.concat(tables, names=["field", *(name or "input" for name in inner)])


def sample_sd(values: Array) -> Array:
    """R's ``sd`` down the first axis: NaN, quietly, for a single row."""
    if len(values) < 2:
        return np.full(values.shape[1:], np.nan)
    return values.std(axis=0, ddof=1)
