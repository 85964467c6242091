"""Estimates and intervals on growing prefixes of the runs."""

from collections.abc import Callable
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from .. import _checks
from ..plotting.style import axes, plain, series_style
from .display import Section
from .progress import progress
from .result import Result
from .tables import HIGH, LOW, ORIGINAL

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_STEPS = 10
_MAX_LINES = 10


class Convergence(Result):
    """How the estimates settle as the sample grows.

    Attributes
    ----------
    table : DataFrame
        The tables of ``confint`` on the first ``n`` sampling units, with rows (n, field, input).
        Successive prefixes share their runs, so their errors are not independent.
    unit : str
        What ``n`` counts.
    """

    table: pd.DataFrame
    unit: str

    _callbacks = ()

    def __init__(self, table: pd.DataFrame, unit: str, field: str) -> None:
        self.table, self.unit, self._field = table, unit, field
        self.call = "convergence()"

    def summary(self) -> pd.DataFrame:
        """The table, with rows (n, field, input)."""
        return self.table.copy()

    def _sections(self) -> list[Section]:
        estimates = self.table[ORIGINAL]
        sizes = estimates.index.unique("n")
        wide = pd.concat({n: estimates.xs(n) for n in sizes}, axis=1, names=["n"])
        return [(f"Estimates on the first n {self.unit} (summary() has the intervals)", wide)]

    def plot(
        self,
        ax: "Axes | None" = None,
        *,
        field: str | None = None,
        inputs: Any = None,
        y_col: Any = None,
        y_dim3: Any = None,
        ylim: tuple[float, float] | None = None,
    ) -> "Axes":
        """Draw one field against n: a line an input, in a band of its intervals.

        Parameters
        ----------
        ax : Axes, optional
        field : str, optional
            A field of the table. The default is the method's main one.
        inputs : list of names or positions, optional
            The default is all of them, or the ten with the largest final estimates.
        y_col, y_dim3 : name or position, optional
            Which output, if there are several; the first by default.
        ylim : (float, float), optional
        """
        fields = self.table.index.unique("field").tolist()
        field = _checks.choice(self._field if field is None else field, "field", fields)
        table = self.table.xs(field, level="field")
        title = []
        for name, value in {"y_col": y_col, "y_dim3": y_dim3}.items():
            if name in table.index.names:
                labels = table.index.unique(name).tolist()
                label = labels[0 if value is None else _checks.position(value, name, labels)]
                table = table.xs(label, level=name)
                title.append(plain(label))
            elif value is not None:
                raise ValueError(f"The output has no axis for {name} to select from. Leave it out.")
        sizes = table.index.unique("n")
        names = table.xs(sizes[-1]).index.tolist()
        estimate, low, high = (
            table[column].to_numpy().reshape(len(sizes), -1) for column in (ORIGINAL, LOW, HIGH)
        )
        if inputs is None:
            shown = np.sort(np.argsort(-np.abs(estimate[-1]), kind="stable")[:_MAX_LINES])
            if len(shown) < len(names):
                title.append(f"The {len(shown)} largest of {len(names)}")
        else:
            shown = _checks.positions(inputs, "inputs", names)
        ax = axes(ax, (6.4 + 0.08 * max(len(plain(name)) for name in names), 4.4))
        lines = []
        for k, j in enumerate(shown):
            style = series_style(k)
            ax.fill_between(sizes, low[:, j], high[:, j], color=style["color"], alpha=0.15, lw=0)
            lines += ax.plot(sizes, estimate[:, j], marker=".", **style)
        ax.legend(lines, [plain(names[j]) for j in shown], loc="upper left", bbox_to_anchor=(1, 1))
        ax.set(xlabel=f"Number of {self.unit}", ylabel=plain(field), ylim=ylim)
        ax.set_title(". ".join(title))
        return ax


def convergence(
    intervals: Callable[[int], pd.DataFrame],
    total: int,
    sizes: Any,
    unit: str,
    *,
    least: int = 2,
    field: str | None = None,
) -> Convergence:
    """Stack ``intervals(n)``, a ``confint`` table from the first n of ``total`` sampling units.

    ``sizes`` is the user's argument: the values of n, or None for ten even steps. ``unit`` names
    the units in the plural, and ``field`` is the one plotted by default (else the first).
    """
    steps = _prefix_sizes(sizes, total, least, unit)
    table = pd.concat({n: intervals(n) for n in progress(steps, "convergence")}, names=["n"])
    return Convergence(table, unit, field or table.index.unique("field")[0])


def _prefix_sizes(sizes: Any, total: int, least: int, unit: str) -> list[int]:
    if sizes is None:
        steps = (-(-total * k // _STEPS) for k in range(1, _STEPS + 1))
        return sorted({min(total, max(least, n)) for n in steps})
    if isinstance(sizes, str) or not np.iterable(sizes) or not len(sizes := list(sizes)):
        raise ValueError(
            f"sizes must list numbers of {unit}, such as [{max(least, total // 2)}, {total}], "
            f"not {sizes!r}."
        )
    found = sorted({_checks.count(n, "Each of sizes", least) for n in sizes})
    if found[-1] > total:
        raise ValueError(f"sizes goes up to {found[-1]}, but there are only {total} {unit}.")
    return found
