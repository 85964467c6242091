"""Analyses whose indices may be of groups of inputs, and leave out fixed ones."""

import numpy as np

from .._state import stored
from .._typing import Array
from ..core.analysis import Analysis
from ..core.inputs import Columns
from ..inputs.grouping import Grouping, described, warn_if_correlated
from ..inputs.space import Space


class Grouped(Analysis):
    """The design has every column, and the tables have a row for each of `_factors`."""

    _grouping: Grouping | None = stored("grouping", None)

    @property
    def _factors(self) -> Columns:
        return self._design.inputs if self._grouping is None else self._grouping.factors

    def _by_factor(self, columns: Array) -> Array:
        """From a value for each column, on the last axis, one for each factor."""
        return columns if self._grouping is None else columns[..., self._grouping.leaders]

    def _by_column(self, factors: Array) -> Array:
        """The reverse of `_by_factor`. A fixed input takes the last factor's value."""
        return factors if self._grouping is None else factors[..., self._grouping.of]

    def _read_factors(self, factors: object, grouped: bool) -> tuple[Columns, Space | None]:
        """R's ``factors``, or an `Inputs`; ``grouped`` is whether the design can keep groups."""
        if (space := described(factors)) is None:
            return Columns.from_factors(factors), None
        self._grouping = Grouping.of_space(space, grouped)
        warn_if_correlated(space, self._grouping if grouped else None)
        return self._grouping.factors, space

    def _values(self, unit: Array, space: Space) -> Array:
        """Every column's values, from a probability for each input that varies."""
        assert self._grouping is not None
        of = self._grouping.of[space.positions]
        apart = np.any(space.corr[of[:, None] != of])
        return space.with_fixed(space.from_unit(unit, independent=bool(apart)))
