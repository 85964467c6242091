"""What the pick-freeze estimators share: blocks of runs that mix two samples."""

from collections.abc import Hashable, Sequence
from typing import Any

import numpy as np
import pandas as pd

from .._typing import Array
from ..core.analysis import Analysis
from ..core.design import BlockDesign
from ..core.inputs import Inputs
from ..core.outputs import Outputs


class PickFreeze(Analysis):
    """Row i of every block comes from row i of the samples; together they are one unit."""

    nboot: int
    conf: float

    _design: BlockDesign
    _unit_name = "rows of the samples"

    @property
    def X1(self) -> pd.DataFrame:
        return self._design.inputs.frame(self._design.samples[0].copy())

    @property
    def X2(self) -> pd.DataFrame:
        return self._design.inputs.frame(self._design.samples[1].copy())

    def _units(self) -> Array:
        return np.tile(np.arange(self._design.n), len(self._design.layout))

    def _blocks(self, outputs: Outputs, column: int = 0) -> Array:
        """One output as (blocks, n); NaN if it is constant."""
        return outputs.varying()[:, column].reshape(len(self._design.layout), -1)


def mixed_blocks(p: int, subsets: Sequence[Sequence[int]], inside: int, outside: int) -> Array:
    """A layout row for each subset: its inputs come from sample ``inside``, others ``outside``."""
    layout = np.full((len(subsets), p), outside)
    for row, subset in zip(layout, subsets):
        row[list(subset)] = inside
    return layout


def subset_labels(inputs: Inputs, subsets: Sequence[Sequence[int]]) -> list[Hashable]:
    """``a`` for one input, ``a*b`` for several."""
    names: list[Any] = inputs.names
    return [
        names[subset[0]] if len(subset) == 1 else "*".join(str(names[j]) for j in subset)
        for subset in subsets
    ]
