"""Indices over time, however they were computed: what is asked for, tables and the plot."""

from collections.abc import Hashable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from .. import _checks
from .._state import Saved, checked, stored
from .._typing import Array, Axes, Limits, Positions
from .._warn import warn
from ..core.display import Section
from ..core.intervals import Uncertainty
from ..core.result import Result
from ..core.tables import HIGH, LOW, ORIGINAL, stack_fields
from ..plotting.style import axes, plain, series_style
from .process import time_index
from .projection import Kind

_PRINTED_TIMES = 6


@dataclass
class Request(Saved, saved="Request"):
    """The rows of the tables, and the sets of inputs that are frozen to get them.

    ``columns`` gives, for the fields S and T, the position in ``sets`` behind each label.
    """

    labels: list[Hashable]
    sets: list[list[int]]
    columns: dict[str, list[int]]

    @classmethod
    def checked(cls, names: list[Hashable], inputs: Any, groups: Any, total: Any) -> "Request":
        chosen = range(len(names)) if inputs is None else _checks.positions(inputs, "inputs", names)
        rows = {names[j]: [int(j)] for j in chosen}
        if groups is not None and not isinstance(groups, Mapping):
            raise TypeError(
                f'groups must be a dict such as {{"both": {names[:2]}}}, not {groups!r}.'
            )
        for label, members in (groups or {}).items():
            if label in names:
                raise ValueError(f"The group {label!r} is named like an input. Rename it.")
            rows[label] = sorted(_checks.positions(members, f"groups[{label!r}]", names).tolist())
            if not rows[label]:
                raise ValueError(f"The group {label!r} is empty. Give it at least one input.")
        if not rows:
            raise ValueError("inputs is empty and there are no groups. Ask for at least one index.")
        wanted = {"S": list(rows.values())}
        if _checks.flag(total, "total"):
            wanted["T"] = [[j for j in range(len(names)) if j not in row] for row in rows.values()]
        sets = [list(s) for s in dict.fromkeys(tuple(s) for part in wanted.values() for s in part)]
        columns = {field: [sets.index(s) for s in part] for field, part in wanted.items()}
        return cls(list(rows), sets, columns)

    def values(self, field: str, closed: Array) -> Array:
        """A field, flattened, from closed indices whose last two axes are (times, sets)."""
        values = closed[..., self.columns[field]].reshape(*closed.shape[:-2], -1)
        return values if field == "S" else 1 - values


class DynamicIndices(Result):
    """The fields and methods that the exact and the sampled indices share."""

    S: pd.DataFrame
    T: pd.DataFrame
    settled: pd.Series
    settled_total: pd.Series
    times: Array
    projection: Kind
    window: int | None
    tol: float = checked(_checks.number, positive=True)

    _request: Request = stored("request")
    _errors: Array = stored("errors")  # of the closed indices, (times, sets)

    def _rows(self) -> pd.MultiIndex:
        return time_index(self.times, self._request.labels)

    def _settled_fields(self, settled: Array) -> dict[str, pd.Series]:
        labels = pd.Index(self._request.labels, name="input", tupleize_cols=False)
        names = {"S": "settled", "T": "settled_total"}
        return {
            names[field]: pd.Series(settled[columns], labels, name="t")
            for field, columns in self._request.columns.items()
        }

    def _tables(self) -> dict[str, pd.DataFrame]:
        return {field: getattr(self, field) for field in self._request.columns}

    def _warn_of_constant(self, constant: Array) -> None:
        if constant.any():
            times = self.times[constant].tolist()
            shown = ", ".join(map(str, times[:8])) + (", ..." if len(times) > 8 else "")
            advice = (
                "Check that the model uses its inputs."
                if constant.all()
                else "That is normal until a lagged input takes effect; times= can skip them."
            )
            warn(f"The output is constant at t = {shown}, so the indices there are NaN. {advice}")

    def summary(self) -> pd.DataFrame:
        """The table ``S``; with ``total=True``, ``S`` and ``T`` in rows (field, t, input)."""
        tables = self._tables()
        return stack_fields(tables) if "T" in tables else tables["S"].copy()

    def _uncertainty(self) -> dict[str, Uncertainty]:
        """From the jackknife over the pairs of paths; exact indices have no error."""
        errors = {field: self._errors[:, at].ravel() for field, at in self._request.columns.items()}
        tables = self._tables().items()
        return {k: Uncertainty(t.index, t[ORIGINAL].to_numpy(), errors[k]) for k, t in tables}

    def _title(self, field: str) -> str:
        title = "First-order" if field == "S" else "Total"
        if field == "S" and any(len(self._request.sets[k]) > 1 for k in self._request.columns["S"]):
            title = "First-order and closed"
        window = "" if self.window is None else f", window {self.window}"
        biased = ", Algorithm 1 (biased)" if self.projection == "filter" else ""
        return f"{title} indices{window}{biased}"

    def _report(self) -> list[Section]:
        spaced = np.linspace(0, len(self.times) - 1, _PRINTED_TIMES).round().astype(int)
        shown = self.times[np.unique(spaced)]
        sections: list[Section] = []
        for field, table in self._tables().items():
            part = f" ({len(shown)} of the {len(self.times)} times; all are in {field})"
            heading = self._title(field) + part * (len(shown) < len(self.times))
            sections.append((heading, table.loc[shown]))
        settled = {"S": self.settled}
        if "T" in self._request.columns:
            settled["T"] = self.settled_total
        heading = f"Time at which each index settles (tol={self.tol:g}; NaN: not seen to)"
        return [*sections, (heading, pd.DataFrame(settled))]

    def plot(
        self,
        ax: Axes | None = None,
        *,
        field: str = "S",
        inputs: Positions | None = None,
        ylim: Limits | None = None,
    ) -> Axes:
        """Draw each index against time, with its interval as a band and a dot where it settles.

        ``field="T"`` draws the total indices, and ``inputs`` only those inputs or groups.
        """
        from matplotlib.ticker import MaxNLocator

        if _checks.choice(field, "field", ("S", "T")) not in self._request.columns:
            raise ValueError("There are no total indices to draw. Pass total=True to sobolDynamic.")
        table, labels = self._tables()[field], self._request.labels
        settled = self.settled if field == "S" else self.settled_total
        chosen = (
            range(len(labels)) if inputs is None else _checks.positions(inputs, "inputs", labels)
        )
        longest = max(len(plain(label)) for label in labels)
        ax = axes(ax, (6.6 + 0.08 * longest, max(4.4, 0.8 + 0.22 * len(chosen))))
        lines = []
        for k in chosen:
            rows, style = table.iloc[k :: len(labels)], series_style(k)
            values = rows[ORIGINAL].to_numpy()
            # A value between two gaps has no line, and no band, to show it.
            gaps = np.pad(np.isnan(values), 1, constant_values=True)
            alone, at = gaps[:-2] & gaps[2:], self.times
            lines += ax.plot(at, values, marker="_", markevery=alone.tolist(), **style)
            if LOW in rows:
                low, high = rows[LOW].to_numpy(), rows[HIGH].to_numpy()
                ax.fill_between(at, low, high, color=style["color"], alpha=0.18, linewidth=0)
                ax.vlines(at[alone], low[alone], high[alone], color=style["color"])
            there = at == settled.iloc[k]
            ax.plot(at[there], values[there], "o", color=style["color"], markersize=5)
        names = [plain(labels[k]) for k in chosen]
        if settled.iloc[list(chosen)].notna().any():
            lines += ax.plot([], [], "o", color="0.4", markersize=5)
            names.append("settled")
        ax.update_datalim([(self.times[0], 0), (self.times[0], 1)])
        ax.autoscale_view()
        if ylim is not None:
            ax.set_ylim(ylim)
        ax.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
        ax.set(xlabel="Time step", ylabel="Sobol' index", title=self._title(field))
        ax.legend(lines, names, loc="upper left", bbox_to_anchor=(1.01, 1), frameon=False)
        return ax
