"""What the results of the regression measures share."""

from abc import abstractmethod
from typing import TYPE_CHECKING, ClassVar

import pandas as pd

from .. import _checks
from ..core.display import Section
from ..core.result import Result
from ..plotting.indices import plot_indices
from .sample import RegressionSample

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class RegressionResult(Result):
    """The sample and the options behind a regression measure."""

    X: pd.DataFrame
    y: pd.Series
    logistic: bool
    nboot: int
    conf: float

    _callbacks: ClassVar[tuple[str, ...]] = ()

    def __init__(self, sample: RegressionSample, nboot: int, conf: float) -> None:
        self.X, self.y, self.logistic = sample.X, sample.y, sample.logistic
        self.nboot, self.conf = _checks.replicates(nboot), _checks.fraction(conf)


class RegressionMeasure(RegressionResult):
    """One number for each input."""

    rank: bool

    _span: ClassVar[tuple[float, float]] = (0, 1)
    _ylabel: ClassVar[str] = "Share of the output's variation"

    def __init__(self, sample: RegressionSample, nboot: int, conf: float) -> None:
        super().__init__(sample, nboot, conf)
        self.rank = sample.rank

    @abstractmethod
    def _names(self) -> tuple[str, str]:
        """The measure's short name and its title."""

    if not TYPE_CHECKING:  # so that type checkers still catch misspelt fields

        def __getattr__(self, name: str) -> None:
            if name in self._declared_fields() and name.isupper() and vars(self):
                raise AttributeError(
                    f"{name} is not computed with the options of this call. Use {self._names()[0]}."
                )
            raise AttributeError(f"{type(self).__name__} has no field {name!r}.")

    def summary(self) -> pd.DataFrame:
        """The estimates, with the bootstrap's columns if there are any."""
        return self[self._names()[0]].copy()

    def _sections(self) -> list[Section]:
        return [(f"{self._names()[1]}:", self.summary())]

    def plot(self, ax: "Axes | None" = None, *, ylim: tuple[float, float] | None = None) -> "Axes":
        """Draw the estimates and any intervals, and return the Axes."""
        name, title = self._names()
        return plot_indices({name: self.summary()}, ax, ylim, self._ylabel, title, self._span)
