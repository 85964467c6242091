"""The life cycle of a method that needs model runs: design, run, tell."""

import contextlib
from abc import abstractmethod
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any, ClassVar, Self, TypeVar

import numpy as np
import pandas as pd

from .. import _checks
from .._intake import as_pandas
from .._state import stored, unsaved
from .._typing import Array, FilePath, OnFailed, Rng, Values
from .._warn import warn
from ..random.state import as_stream, drawing_from, private_stream
from ..random.stream import Stream
from .design import Design, TableDesign
from .display import Section
from .errors import NotToldError, OutputError
from .evaluation import check_model, evaluate
from .matching import match_runs
from .outputs import Outputs, Unshared, read_outputs
from .record import digest
from .result import Result
from .run_tables import run_label, write_runs
from .running.model import Model


class Analysis(Result):
    """A design, and once its outputs are known, the estimates.

    A public function checks its arguments, creates the analysis with them and ends with
    ``return x._start(design)``. The subclass supplies `_estimate`.
    """

    model: Any = unsaved("model")

    _max_output_dims: ClassVar[int] = 1  # 2 allows a matrix of outputs, 3 a 3-D array
    _unit_name: ClassVar[str] = "sampling units"
    _min_units: ClassVar[int] = 2

    _kwargs: dict[str, Any] = unsaved("keywords", {})
    _rng: Stream | None = stored("rng")
    _on_failed: OnFailed = stored("on_failed")
    _design: Design = stored("design")
    _frame: pd.DataFrame | None = stored("frame", None)
    _received: Outputs | None = stored("received", None)  # the latest outputs, failed ones too
    _used: Outputs | None = stored("used", None)  # those behind the estimates
    _waiting: Outputs | None = stored("waiting", None)  # later ones, which wait for failed runs

    def __init__(
        self, model: Any, kwargs: dict[str, Any], rng: Rng | Stream, on_failed: OnFailed, **own: Any
    ) -> None:
        check_model(model, kwargs)
        self._take(
            model=model, keywords=kwargs, rng=private_stream(rng), on_failed=on_failed, **own
        )

    @abstractmethod
    def _estimate(self, outputs: Outputs, stream: Stream) -> dict[str, Any]:
        """The result fields, from finite outputs. It must not change ``self``."""

    def _units(self) -> Array | None:
        """For each run, the number of the unit that is dropped with it; None if none can be."""
        return None

    @property
    def _stream(self) -> Stream:
        return as_stream(self._rng)

    def _start(self, design: Design) -> Self:
        """Take the design and, if there is a model, run it."""
        self._design = design
        self._check_on_failed(self._on_failed)
        if self.model is None:
            return self
        try:
            with drawing_from(self._rng):
                y = evaluate(self.model, design, self._kwargs)
        except (Exception, KeyboardInterrupt) as error:
            if isinstance(self.model, Model) and "y" in vars(error):
                vars(error)["analysis"] = self
                with contextlib.suppress(OutputError):  # they are still in the error's .y
                    self._received = self._read(vars(error)["y"])
            raise
        if isinstance(self.model, Model) and isinstance(y, np.ndarray):
            y = y.view(Unshared)
        return self._accept(y, self._on_failed, self._stream)

    @property
    def X(self) -> pd.DataFrame:
        """The design: one row a model run. It is built when first read."""
        if self._frame is None:
            self._frame = self._design.frame()
        return self._frame

    @X.setter
    def X(self, points: Any) -> None:
        shape = (len(self._design), len(self._design.inputs))
        if np.shape(points := as_pandas(points)) != shape:
            raise ValueError(f"X must keep its shape {shape}; got {np.shape(points)}.")
        if not isinstance(points, pd.DataFrame):
            points = pd.DataFrame(np.array(points, dtype=float), columns=self.X.columns)
        same_names = set(points.columns) == set(self.X.columns)
        self._frame = (points[self.X.columns] if same_names else points).copy()

    @property
    def y(self) -> pd.Series | pd.DataFrame:
        """The latest outputs, failed runs included: a Series, or a DataFrame for several."""
        if self._received is None:
            raise self._not_told("y")
        return self._received.to_pandas()

    def tell(
        self,
        y: Values | FilePath | None = None,
        return_var: None = None,
        *,
        on_failed: OnFailed | None = None,
        rng: Rng = None,
    ) -> Self:
        """Estimate from the outputs ``y`` of the runs in ``X``. See `pysensitivity.tell`."""
        if return_var is not None:
            raise NotImplementedError(
                "return_var exposes the local variables of R's code, which have no counterpart "
                "here. Use the documented fields."
            )
        on_failed = self._check_on_failed(self._on_failed if on_failed is None else on_failed)
        if y is None and self._received is None:
            raise ValueError("No outputs are known yet. Run the model on x.X and call tell(x, y).")
        stream = self._stream if rng is None else as_stream(rng)
        with self._noting():
            if y is None:
                return self._accept(self._received, on_failed, stream)
            y = match_runs(
                y, self._run_labels, self._rows_of_design, self._latest, self._max_output_dims
            )
            return self._accept(y, on_failed, stream)

    def missing(self) -> pd.DataFrame:
        """The rows of ``X`` that have no output or a failed one, labelled by run number.

        Run them, then `tell` their outputs with the same labels; the others are kept.
        """
        latest = self._latest
        runs = np.arange(len(self._design)) if latest is None else np.flatnonzero(latest.failed())
        points = self._rows_of_design(runs)
        return points.set_axis(pd.Index(runs, name=run_label(points.columns)))

    def write_design(self, path: FilePath, *, missing: bool = False) -> None:
        """Write ``X`` as a CSV at full precision, with a first column ``run`` counting from 0.

        With ``missing=True``, only the rows of `missing`. Text that a spreadsheet would take for
        a formula gets a leading apostrophe.
        """
        if _checks.flag(missing, "missing"):
            return write_runs(path, [self.missing()])
        write_runs(path, (self._rows_of_design(runs).set_axis(runs) for runs in self._in_chunks()))

    @property
    def _latest(self) -> Outputs | None:
        return self._waiting or self._received

    def _in_chunks(self) -> Iterator[Array]:
        runs, step = len(self._design), self._design.rows_per_chunk
        return (np.arange(start, min(start + step, runs)) for start in range(0, runs, step))

    def _rows_of_design(self, runs: Array) -> pd.DataFrame:
        """Those rows of ``X``, without building the rest."""
        if self._frame is not None:
            return self._frame.iloc[runs]
        return self._design.as_frame(self._design.rows_at(runs))

    def _read(self, y: Any) -> Outputs:
        return read_outputs(y, len(self._design), self._max_output_dims, self._run_labels)

    @property
    def _run_labels(self) -> pd.Index:
        return pd.RangeIndex(len(self._design)) if self._frame is None else self._frame.index

    def _data_record(self) -> dict[str, Any]:
        design = self._design if self._frame is None else TableDesign(self._frame)
        digests = {"design": design.digest(), "outputs": self._used and digest(self._used.values)}
        return {"digests": digests, "runs": len(self._design)}

    def _accept(self, y: Any, on_failed: OnFailed, stream: Stream) -> Self:
        try:
            received = y if isinstance(y, Outputs) else self._read(y)
            if self._used is None:
                self._received = received
            elif received.failed().any():
                self._waiting = received
            used = self._without_failures(received, on_failed)
            self._warn_of(used)
            with np.errstate(divide="ignore", invalid="ignore"), drawing_from(stream):
                fields = self._estimate(used, stream)
        except Exception as error:
            # Whatever went wrong, the runs are paid for.
            y = np.asarray(y) if isinstance(y, Unshared) else y
            vars(error).update(y=y.to_pandas() if isinstance(y, Outputs) else y, analysis=self)
            error.add_note("The outputs are in this error's .y, and the design in its .analysis.X.")
            raise
        vars(self).update(fields, _received=received, _used=used, _waiting=None)
        return self

    def _warn_of(self, outputs: Outputs) -> None:
        outputs.warn_if_constant()

    def _check_on_failed(self, on_failed: OnFailed) -> OnFailed:
        _checks.choice(on_failed, "on_failed", ("raise", "drop"))
        if on_failed == "drop" and self._units() is None:
            raise ValueError(
                'This method cannot drop failed runs (on_failed="drop"): its estimator needs '
                "every point of the design. Rerun the failed ones and call tell again."
            )
        return on_failed

    def _without_failures(self, outputs: Outputs, on_failed: OnFailed) -> Outputs:
        failed = outputs.failed()
        if not failed.any():
            return outputs
        units = self._units()
        if units is None or on_failed == "raise":
            other = "" if units is None else f', or on_failed="drop" drops their {self._unit_name}'
            outputs.check_finite(f"Rerun x.missing() and call tell again{other}.")
        assert units is not None
        lost, total = np.unique(units[failed]), len(np.unique(units))
        if total - len(lost) < self._min_units:
            raise OutputError(
                f"Failed runs leave {total - len(lost)} of the {total} {self._unit_name}, too few "
                "to estimate from. Rerun them and call tell again."
            )
        warn(
            f"Dropped {len(lost)} of {total} {self._unit_name} because {failed.sum()} runs failed. "
            "If failures depend on the inputs, the estimates are biased."
        )
        return outputs.keeping(~np.isin(units, lost))

    @property
    def _outputs(self) -> Outputs:
        """The outputs behind the estimates."""
        if self._used is None:
            raise self._not_told("The result")
        return self._used

    def _not_told(self, what: str) -> NotToldError:
        return NotToldError(
            f"{what} is not known until the outputs are. Run the model on x.X, then call "
            "tell(x, y)."
        )

    if not TYPE_CHECKING:  # so that type checkers still catch misspelt fields

        def __getattr__(self, name: str) -> Any:
            if isinstance(getattr(type(self), name, None), property):
                return getattr(type(self), name).fget(self)  # let its own error through
            if name in self._declared and name[0] != "_":
                if self._used is None:
                    raise self._not_told(name)
                raise AttributeError(f"{name} is not computed with the options of this call.")
            raise AttributeError(f"{type(self).__name__} has no field {name!r}.")

    def _sections(self) -> list[Section]:
        runs = len(self._design)
        if self._used is None:
            return [("", f"(empty) Run the model on the {runs} rows of X, then call tell.")]
        kept = len(self._used.values)
        note = f" ({runs - kept} dropped with the failed ones)" if kept < runs else ""
        return [("Model runs:", f"{runs}{note}"), *self._report()]


A = TypeVar("A", bound=Result)


def tell(x: A, y: Values | FilePath | None = None, *args: Any, **kwargs: Any) -> A:
    """Give an analysis the outputs of its design. It updates ``x`` and returns it.

    Parameters
    ----------
    x : result
        What a method returned, usually with ``model=None``.
    y : array, Series, DataFrame or path, optional
        One value, or one row of values, for each row of ``x.X``; polars, Arrow and xarray serve
        too. Rows are matched by run number (a column ``Run``, labels such as ``run_12``, or those
        of ``x.X.index``), else by the inputs echoed beside them, and only last by position. Runs
        that a table lacks count as failed, and it may hold just those of ``x.missing()``.
        By default, the outputs that ``x`` already has.
    on_failed : {"raise", "drop"}, optional
        What to do about NaN or inf. ``"drop"`` leaves out the whole sampling unit of each failed
        run, and warns. The default is that of the call that made ``x``.
    rng : int or numpy.random.Generator, optional
        The source of the bootstrap's draws, if not that of the call that made ``x``.

    Raises
    ------
    OutputError
        A ``ValueError``, if the count is wrong or a run failed. The estimates stay as they were.

    Examples
    --------
    >>> design = {"type": "oat", "levels": 4, "grid.jump": 2}
    >>> x = ps.morris(factors=2, r=3, design=design, rng=1)
    >>> ps.tell(x, 3 * x.X["X1"] - x.X["X2"]).summary()["mu"].round(6).tolist()
    [3.0, -1.0]
    """
    method = getattr(x, "tell", None)
    if not isinstance(x, Result) or method is None:
        raise TypeError(
            f"tell needs an analysis that waits for outputs, not {type(x).__name__}. "
            "Call it as tell(x, y)."
        )
    method(y, *args, **kwargs)
    return x
