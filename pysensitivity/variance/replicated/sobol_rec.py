"""``sobolrec``."""

import itertools
import operator
from typing import TYPE_CHECKING, Any, Literal, Self

import numpy as np
import pandas as pd

from ... import _checks
from ..._typing import Array, OnFailed, Rng
from ...core.analysis import Analysis
from ...core.display import Section
from ...core.evaluation import evaluate
from ...core.inputs import Inputs
from ...core.limits import check_size
from ...core.outputs import Outputs, is_constant, read_outputs
from ...core.progress import progress
from ...core.result import records_call
from ...core.tables import ORIGINAL
from ...designs.fields import prime_at_least
from ...plotting.indices import plot_indices
from ...random.state import drawing_from
from ...random.stream import Stream
from .design import (
    TITLES,
    CodedDesign,
    checked_order,
    labels_of,
    nearest_levels,
    partners,
    subsets_of,
    warn_if_resized,
)
from .nested import nested_arrays, nested_hypercubes
from .reference import reference_varies

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class SobolRec(Analysis):
    """The result of `sobolrec`."""

    factors: Any
    layers: Array
    order: int
    precision: tuple[float, int]
    method: str | None
    V: list[float]
    S: list[pd.DataFrame]
    N: int
    stop_crit: bool
    steps: int = 0

    _design: CodedDesign
    _step = 1  # the step that `ask` and `tell` are at
    # One entry a step: its outputs, then running sums, extremes and changes of the indices.
    _history: list[dict[str, Any]]

    def _rows(self, step: int) -> Array:
        """The rows of X in a step: those of the first design, then those of the second."""
        first = np.arange(self.layers[step - 1], self.layers[step])
        return np.r_[first, first + self.layers[-1]]

    def _step_design(self) -> CodedDesign:
        design = self._design
        return CodedDesign(design.inputs, design.table, design.codes[self._rows(self._step)])

    def _labels(self, step: int) -> pd.Index:
        rows = self._rows(step)
        return pd.Index(rows) if self._frame is None else self._frame.index[rows]

    def _subsets(self) -> list[tuple[int, ...]]:
        return subsets_of(len(self._design.inputs), self.order)

    @property
    def block(self) -> pd.DataFrame:
        """The rows of ``X`` in the step last asked for."""
        if self._frame is None:
            return self._step_design().frame().set_axis(self._labels(self._step))
        return self._frame.iloc[self._rows(self._step)].copy()

    @property
    def RP(self) -> Array:
        """For each row of the first half of ``block`` and each index, its partner in the second."""
        first, second = np.split(self._step_design().codes, 2)
        return partners(first, second, self._subsets())

    @property
    def y(self) -> pd.Series:
        """The outputs of the latest step, labelled by their rows of ``X``."""
        return super().y.set_axis(self._labels(self.steps or self._step))

    @property
    def y_out(self) -> list[pd.Series]:
        """The outputs of every step."""
        told = enumerate(self._history, 1)
        return [pd.Series(past["y"], self._labels(k), name="y", copy=True) for k, past in told]

    @property
    def conv(self) -> Array:
        """Column k has the change of each index at step k, or 1 where it is not measured."""
        changes = np.ones((len(self._subsets()), len(self.layers) + 1))
        for step, past in enumerate(self._history, 1):
            changes[:, step] = past["change"]
        return changes

    def _checked_step(self, index: Any) -> int:
        last = len(self.layers) - 1
        if _checks.count(index, "index, which counts the steps from 1,") > last:
            raise ValueError(
                f"There is no step {index}: the design has {last}. For more, call sobolrec again "
                "with other layers."
            )
        return int(index)

    def ask(self, index: int | None = None) -> pd.DataFrame:
        """The points of step ``index``, counted from 1; by default, the first that is not told."""
        self._step = self._checked_step(self.steps + 1 if index is None else index)
        return self.block

    def tell(  # type: ignore[override]
        self, y: Any = None, index: int | None = None, *, on_failed: OnFailed | None = None
    ) -> Self:
        """Update the estimates with the outputs of a step; by default, the one last asked for.

        Steps are told in order, and the latest may be told again. Without ``y``, the model is run
        on the step. Without ``index``, ``y`` may also cover all of ``X``, for every step at once.
        """
        self._check_on_failed(on_failed or "raise")
        if index is None and len(self.layers) > 2 and np.shape(y)[:1] == (len(self._design),):
            return self._tell_every_step(y)
        step = self._step if index is None else self._checked_step(index)
        if step not in (self.steps, self.steps + 1):
            raise ValueError(
                f"Step {step} cannot be told now: {self.steps} steps are done, and they go in "
                f"order. Tell step {self.steps + 1} with index={self.steps + 1}."
            )
        self._step = step
        if y is None and step == self.steps:
            y = self._history[-1]["y"]
        elif y is None and self.model is None:
            raise ValueError("No outputs are given. Run the model on ask(x) and call tell(x, y).")
        self._accept(self._run_step() if y is None else y, "raise", self._stream)
        return self._checked_for_constants()

    def _tell_every_step(self, y: Any) -> Self:
        index = None if self._frame is None else self._frame.index
        outputs = read_outputs(y, len(self._design), 1, index)
        outputs.check_finite("Rerun them and call tell again.")
        for step in range(1, len(self.layers)):
            self._step = step
            self._accept(outputs.values[self._rows(step)], "raise", self._stream)
        return self._checked_for_constants()

    def _run_step(self) -> Any:
        with drawing_from(self._rng):
            y = evaluate(self.model, self._step_design(), self._kwargs, f"step {self._step}")
        # The model saw the block's rows numbered from 0, not by their place in X.
        size = len(self._rows(self._step))
        if isinstance(y, pd.Series | pd.DataFrame) and set(y.index) == set(range(size)):
            return y.sort_index().to_numpy()
        return y

    def _start(self, design: CodedDesign) -> Self:  # type: ignore[override]
        self._design, self._history = design, []
        self._check_on_failed(self._on_failed)
        if self.model is None:
            return self
        for step in progress(range(1, len(self.layers)), "steps"):
            self._step = step
            if self._accept(self._run_step(), "raise", self._stream).stop_crit:
                break
        return self._checked_for_constants()

    def _read(self, y: Any) -> Outputs:
        labels = self._labels(self._step)
        return read_outputs(y, len(labels), 1, labels)

    def _warn_of(self, outputs: Outputs) -> None:
        """One small step may be constant by chance, so the warning waits for the last."""

    def _checked_for_constants(self) -> Self:
        extremes = self._history[-1]["extremes"]
        every = extremes.reshape(-1, 1)
        Outputs(every, []).warn_if_constant()
        reference_varies(extremes[:, 0], every)
        return self

    def _estimate(self, outputs: Outputs, stream: Stream) -> dict[str, Any]:
        step, y = self._step, outputs.values[:, 0]
        before, n = self._history[: step - 1], int(self.layers[step])
        halves = y.reshape(2, -1)
        first, second = halves - (before[0]["y"][0] if before else y[0])
        sums = np.r_[first.sum(), second.sum(), first @ first, first @ second[self.RP]]
        seen = halves.T
        if before:
            sums, seen = sums + before[-1]["sums"], np.vstack([seen, before[-1]["extremes"]])
        extremes = np.array([seen.min(axis=0), seen.max(axis=0)])
        means = sums / n
        variance = float(means[2] - means[0] ** 2)
        divisor = np.nan if is_constant(extremes)[0] else variance
        indices = (means[3:] - means[0] * means[1]) / divisor

        # R measures changes from step `patience` on, and tests those before the current step.
        tolerance, patience = self.precision
        change, stop = np.ones(len(indices)), False
        if step >= patience:
            change = np.abs(indices - before[-1]["indices"])
            recent = [1.0, *(past["change"].max() for past in before[-patience:])][-patience:]
            stop = all(value < tolerance for value in recent)
        now = {"y": y, "sums": sums, "extremes": extremes, "indices": indices, "change": change}
        tables, variances = (self.S[: step - 1], self.V[: step - 1]) if before else ([], [])
        rows = tables[0].index if before else labels_of(self._design.inputs, self._subsets(), "")
        return {
            "S": [*tables, pd.DataFrame({ORIGINAL: indices}, index=rows)],
            "V": [*variances, variance],
            "N": n,
            "steps": step,
            "stop_crit": stop,
            "_history": [*before, now],
        }

    def summary(self) -> pd.DataFrame:
        """The indices after the latest step."""
        return self.S[-1].copy()

    def _report(self) -> list[Section]:
        state = "met" if self.stop_crit else "not met"
        return [
            ("Model runs:", 2 * self.N),
            ("Steps:", f"{self.steps} of {len(self.layers) - 1} (stopping criterion {state})"),
            ("Model variance:", self.V[-1]),
            (f"{TITLES[self.order]}:", self.S[-1]),
        ]

    def _sections(self) -> list[Section]:
        if not self.steps:
            return [("", "(empty) Run the model on the rows of ask(x), then call tell.")]
        return self._report()

    def plot(self, ax: "Axes | None" = None, *, ylim: tuple[float, float] | None = None) -> "Axes":
        """Draw the indices after the latest step."""
        return plot_indices({TITLES[self.order]: self.S[-1]}, ax, ylim, "Sobol' index")


def _read_precision(precision: Any) -> tuple[float, int]:
    if np.shape(precision) != (2,):
        raise ValueError(
            "precision must be a tolerance and a number of steps, such as [0.01, 3], not "
            f"{precision!r}."
        )
    tolerance, patience = precision
    if _checks.number(tolerance, "precision[0]") < 0:
        raise ValueError(f"precision[0] is a tolerance, so it must be 0 or more, not {tolerance}.")
    return float(tolerance), _checks.count(patience, "precision[1]", 2)


def _array_levels(layers: list[int], d: int, tail: bool) -> int:
    if len(layers) != 1:
        raise ValueError(f"For order=2, layers is one number, the size of each step, not {layers}.")
    if d < 3:
        raise ValueError("order=2 needs at least 3 inputs: the closed index of the only pair is 1.")
    size = layers[0]
    check_size(2 * size, d, "Use smaller layers.")
    q = nearest_levels(size, tail, powers=True)
    if q < d or size < d * d:
        q = prime_at_least(d + 1)
    warn_if_resized("layers", size, q, d)
    return q


@records_call
def sobolrec(
    model: Any = None,
    factors: Any = None,
    layers: Any = None,
    order: int | None = None,
    precision: Any = None,
    method: Literal["al", "ar"] | None = None,
    tail: bool = True,
    *,
    rng: Rng = None,
    on_failed: OnFailed = "raise",
    **kwargs: Any,
) -> SobolRec:
    """Sobol' indices from replicated designs that grow until the estimates settle.

    The inputs are independent and uniform on [0, 1]; for other laws, apply their quantile
    functions in the model, or to the points of `ask`. The cost is ``2 * x.N`` runs, where ``x.N``
    is the size of each design when the method stops.

    Parameters
    ----------
    model : callable or object with ``predict``, optional
        Returns one value a run, and is called once a step. Without it, run the points of
        ``ask(x)`` and call `tell`, until ``x.stop_crit`` is true or the steps are used up.
    factors : int or list of str
        The number of inputs d, or their names.
    layers : list of int, or int
        For ``order=1``, the first size and then the factor by which each step multiplies it. For
        ``order=2``, the size of every step: the square of a prime, or of a prime power, that is at
        least d. Another value is replaced by the square of a prime, with a warning.
    order : {1, 2}
        1 for first-order indices, 2 for the closed indices of pairs.
    precision : (float, int)
        Stop once no index has moved by the first number, for that many steps (at least 2) in a row.
    method : {"al", "ar"}, optional
        For ``order=2``, how the orthogonal arrays are made: algebraically, which gives more steps,
        or by accepting random ones that repeat no row.
    tail : bool
        Whether a replaced ``layers`` is rounded down, rather than up.
    rng : int or numpy.random.Generator, optional
        A private R stream with that seed, or a NumPy generator.
    on_failed : {"raise"}
        Failed runs cannot be dropped.
    **kwargs
        Passed to the model.

    Returns
    -------
    result
        ``S`` and ``V``, lists of the indices and the output's variance after each step; ``steps``,
        ``N`` and ``stop_crit``; ``conv``, the changes; ``layers``, 0 and the size after each step;
        ``X``, all that could be run; ``block``, ``RP`` and ``y`` for the current step; ``y_out``,
        the outputs of every step.

    Notes
    -----
    As in R, the criterion looks at the steps before the current one, so it stops one step late and
    never before step ``2 * precision[1]``. Estimates that have settled may still be far from the
    truth.

    References
    ----------
    Gilquin, Arnaud, Monod and Prieur (2021), Computational and Applied Mathematics 40, 1-23.

    Examples
    --------
    >>> x = ps.sobolrec(factors=8, layers=[64] + [2] * 7, order=1, precision=[0.1, 2])
    >>> while not ps.tell(x, ps.sobol_fun(ps.ask(x))).stop_crit:
    ...     pass
    >>> x.summary()["original"].idxmax()
    'X1'
    """
    x = SobolRec(model, kwargs, rng, on_failed)
    _checks.required(factors=factors, layers=layers, order=order, precision=precision)
    inputs = Inputs.from_factors(factors)
    x.factors, x.order = inputs.columns or len(inputs), checked_order(order, len(inputs))
    x.precision, x.method, tail = _read_precision(precision), method, _checks.flag(tail, "tail")
    sizes = [_checks.count(size, "Each of layers", 2) for size in np.ravel(layers).tolist() or [[]]]
    if x.order == 1:
        _checks.choice(method, "For order=1, which uses no orthogonal array, method", [None])
        ends = [0, *itertools.accumulate(sizes, operator.mul)]
        design = nested_hypercubes(inputs, ends, x._stream)
        x.layers = np.array(ends)
    else:
        _checks.choice(method, "For order=2, method", ("al", "ar"))
        q = _array_levels(sizes, len(inputs), tail)
        design = nested_arrays(inputs, q, str(method), x._stream)
        x.layers = np.arange(0, len(design) // 2 + 1, q * q)
    return x._start(design)
