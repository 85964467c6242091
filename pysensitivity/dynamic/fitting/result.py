"""The result of ``fitDynamic``."""

import numpy as np
import pandas as pd

from ..._state import stored
from ..._typing import Axes
from ...core.display import Section
from ...core.result import Result
from ...plotting.style import axes, plain, series_style
from ..arx import ARXModel
from ..var import VARProcess, spectral_radius


class DynamicFit(Result, saved="DynamicFit"):
    """The result of `fitDynamic`."""

    process: VARProcess
    model: ARXModel
    lags: int
    aic: pd.Series | None
    nobs: int
    period: int | None
    trend: pd.DataFrame
    mean: pd.DataFrame
    scale: pd.DataFrame
    standardized: pd.DataFrame
    residuals: pd.DataFrame

    _diagnostics: pd.DataFrame = stored("equations")
    _correlations: pd.DataFrame = stored("correlations")
    _notes: list[Section] = stored("notes")

    @property
    def spectral_radius(self) -> float:
        """That of the inputs' VAR."""
        return self.process.spectral_radius

    def summary(self) -> pd.DataFrame:
        """One row an equation: the inputs' in the VAR, then the output's.

        ``spectral radius`` is the VAR's, and for the output that of its own lags. ``R2`` and
        ``residual sd`` are one step ahead, in standardised units. A small ``Ljung-Box p`` means
        that the residuals are still correlated in time, and a small ``Jarque-Bera p`` that they
        are not Gaussian, whose ``skewness`` is 0 and ``kurtosis`` 3.
        """
        own = spectral_radius(self.model.ar.reshape(-1, 1, 1))
        table = self._diagnostics.copy()
        table.insert(0, "order", self.lags)
        table.insert(1, "spectral radius", [self.spectral_radius] * (len(table) - 1) + [own])
        return table

    def _sections(self) -> list[Section]:
        heading = "Equations of the inputs (a VAR), then of the output"
        return [*self._notes, (heading, self.summary().round(4))]

    def plot(self, ax: Axes | None = None) -> Axes:
        """Draw each equation's residual autocorrelation, over the 95% band of white noise."""
        from matplotlib.ticker import MaxNLocator

        table, reach = self._correlations, 1.96 / np.sqrt(self.nobs)
        names = [plain(name) for name in table.columns]
        names[-1] += " (output)"
        ax = axes(ax, (6.6 + 0.08 * max(map(len, names)), max(4.4, 1 + 0.22 * len(names))))
        lines = [
            ax.plot(table.index, column, marker=".", **series_style(k))[0]
            for k, column in enumerate(table.to_numpy().T)
        ]
        band = ax.axhspan(-reach, reach, color="0.88", zorder=0)
        ax.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
        ax.set(xlabel="Lag (time steps)", ylabel="Autocorrelation")
        ax.set_title(f"Residuals of the fit of order {self.lags}")
        ax.legend(
            [*lines, band],
            [*names, "white noise"],
            loc="upper left",
            bbox_to_anchor=(1.01, 1),
            frameon=False,
        )
        return ax
