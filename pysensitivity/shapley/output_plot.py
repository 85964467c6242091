"""Indices against the output, for models with several."""

from typing import Any

import numpy as np
import pandas as pd

from .._typing import Axes, Limits
from ..plotting.style import MARKERS, axes, label_categories, plain, series_style

_TICKS = 15


def plot_by_output(
    table: pd.DataFrame,
    ylabel: str,
    lines: bool,
    ax: Axes | None,
    ylim: Limits | None = None,
    title: str | None = None,
) -> Axes:
    """One series for each column of ``table``, whose rows are the outputs."""
    names = [plain(name) for name in table.columns]
    columns = 1 + (len(names) - 1) // 20
    ax = axes(ax, (6.4 + columns * (0.7 + 0.07 * max(map(len, names))), 4.6))
    handles = []
    for k, values in enumerate(table.to_numpy().T):
        points: dict[str, Any] = {
            "linestyle": "",
            "marker": MARKERS[k % len(MARKERS)],
            "markersize": 4,
        }
        handles += ax.plot(values, **series_style(k) | ({} if lines else points))
    ax.update_datalim([(0, 0), (0, 1)])
    ax.autoscale_view()
    step = -(-len(table) // _TICKS)
    label_categories(ax, table.index[::step])
    ax.set_xticks(np.arange(0, len(table), step), [plain(row) for row in table.index[::step]])
    ax.set(xlim=(-0.5, len(table) - 0.5), xlabel="Output", ylabel=ylabel)
    if ylim is not None:
        ax.set_ylim(ylim)
    if title is not None:
        ax.set_title(plain(title))
    ax.legend(
        handles, names, loc="upper left", bbox_to_anchor=(1, 1), ncols=columns, fontsize="small"
    )
    return ax
