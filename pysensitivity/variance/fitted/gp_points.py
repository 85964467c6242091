"""Samples and candidates, with their columns in the order of a Gaussian process's inputs."""

from typing import Any

import numpy as np
import pandas as pd

from ..._typing import Array
from ...core.inputs import Inputs, read_samples


def _columns_of(given: Inputs, name: str, wanted: Inputs) -> list[int]:
    """Where each wanted input is among the given: by name if both have names, else by position."""
    default = Inputs.unnamed(len(wanted)).names
    if len(given) == len(wanted):
        if set(given.names) == set(wanted.names):
            return [given.names.index(label) for label in wanted.names]
        if default in (given.names, wanted.names):
            return list(range(len(wanted)))
    raise ValueError(
        f"{name} has columns {given.names}, but the process has {wanted.names}. Give the same "
        "inputs."
    )


def read_points(points: Any, name: str, inputs: Inputs) -> Array:
    if isinstance(points, pd.Series):
        points = points.to_frame().T
    elif np.ndim(points) == 1:
        points = [points]
    given, (values,) = read_samples({name: points}, min_rows=1, numeric=True)
    return values[:, _columns_of(given, name, inputs)]


def read_pair(X1: Any, X2: Any, model: Any, d: int) -> tuple[Inputs, list[Array]]:
    given, samples = read_samples({"X1": X1, "X2": X2}, numeric=True)
    names = getattr(model, "feature_names_in_", None)
    fitted = Inputs.unnamed(d) if names is None else Inputs.named(names.tolist(), "The process")
    if names is None and len(given) == d:
        return given, samples
    columns = _columns_of(given, "X1", fitted)
    return fitted, [sample[:, columns] for sample in samples]
