"""What the results of the regression measures share."""

from abc import abstractmethod
from typing import TYPE_CHECKING, Any, Self

import pandas as pd

from .. import _checks
from .._state import checked
from ..core.bootstrap import Replicates
from ..core.indices import Indices
from .sample import RegressionSample


class RegressionResult(Indices):
    """The sample and the options behind a regression measure."""

    X: pd.DataFrame
    y: pd.Series
    logistic: bool
    nboot: int = checked(_checks.replicates)
    conf: float = checked(_checks.fraction)
    _ylabel = "Share of the output's variation"

    def __init__(self, sample: RegressionSample, nboot: int, conf: float, **own: Any) -> None:
        self._take(X=sample.X, y=sample.y, logistic=sample.logistic, nboot=nboot, conf=conf, **own)


class RegressionMeasure(RegressionResult):
    """One number for each input."""

    rank: bool

    def __init__(self, sample: RegressionSample, nboot: int, conf: float, **own: Any) -> None:
        super().__init__(sample, nboot, conf, rank=sample.rank, **own)

    def _keep(self, sample: RegressionSample, found: Replicates) -> Self:
        setattr(self, self._names()[0], found.table(sample.inputs.index, self.conf))
        return self

    @abstractmethod
    def _names(self) -> tuple[str, str]:
        """The measure's short name and its title."""

    if not TYPE_CHECKING:  # so that type checkers still catch misspelt fields

        def __getattr__(self, name: str) -> None:
            if name in self._declared and name.isupper() and vars(self):
                raise AttributeError(
                    f"{name} is not computed with the options of this call. Use {self._names()[0]}."
                )
            raise AttributeError(f"{type(self).__name__} has no field {name!r}.")

    def _titles(self) -> dict[str, str]:
        return dict([self._names()])

    def _style(self) -> dict[str, Any]:
        return super()._style() | {"title": self._names()[1]}
