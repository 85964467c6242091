"""Indices side by side, with their intervals."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from .._typing import Axes, Limits
from ..core.tables import HIGH, LOW, ORIGINAL
from .style import COLOURS, MARKERS, axes, label_categories, plain

_READABLE, _LARGEST = 100, 40  # rows that are subsets of the inputs


def plot_indices(
    tables: Mapping[str, pd.DataFrame],
    ax: Axes | None = None,
    ylim: Limits | None = None,
    ylabel: str = "Sensitivity index",
    title: str | None = None,
    span: Limits | None = (0, 1),
    xlabel: str = "Input",
) -> Axes:
    """One series of points for each table, named by its key. The tables share their rows.

    Without ``ylim`` the axis covers ``span`` and every estimate, so that none is hidden.
    """
    first = next(iter(tables.values()))
    if xlabel != "Input" and len(first) > _READABLE:
        shown = np.sort(np.argsort(-first[ORIGINAL].to_numpy(), kind="stable")[:_LARGEST])
        tables = {name: table.iloc[shown] for name, table in tables.items()}
        title = ". ".join(filter(None, [title, f"The {_LARGEST} largest of {len(first)}"]))
    rows = next(iter(tables.values())).index
    longest = max(len(plain(row)) for row in rows)
    width = min(16, max(6.4, 1.5 + len(rows) * max(0.3, 0.14 * len(tables))))
    ax = axes(ax, (width, 4.2 + 0.055 * longest))
    for k, (name, table) in enumerate(tables.items()):
        at = np.arange(len(rows)) + (k - (len(tables) - 1) / 2) * min(0.2, 0.8 / len(tables))
        colour = COLOURS[k % len(COLOURS)]
        if LOW in table:
            ax.vlines(at, table[LOW], table[HIGH], color=colour)
        ax.plot(at, table[ORIGINAL], MARKERS[k % len(MARKERS)], color=colour, label=plain(name))
    if "floor" in (table := next(iter(tables.values()))):
        at = np.arange(len(rows)) - 0.4
        ax.hlines(table["floor"], at, at + 0.8, "0.4", ":", label="Noise floor")
    ax.axhline(0, color="0.8", linewidth=0.8, zorder=0)
    if span is not None:
        ax.update_datalim([(0, span[0]), (0, span[1])])
        ax.autoscale_view()
    if ylim is not None:
        ax.set_ylim(ylim)
    label_categories(ax, rows)
    ax.set(xlabel=xlabel, ylabel=ylabel)
    if title is not None:
        ax.set_title(plain(title))
    ax.legend()
    return ax
