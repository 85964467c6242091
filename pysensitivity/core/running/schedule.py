"""Running a whole design batch by batch, and keeping whatever finishes."""

import collections
import math
from collections.abc import Callable
from contextlib import closing

import numpy as np

from ..design import Design
from ..errors import ModelError
from ..outputs import Outputs
from ..progress import Counter
from .batch import Batch, Finished
from .checkpoint import Checkpoint
from .collector import Collector
from .workers import Serial

_QUICK = 0.25  # seconds a batch should take at least, to be worth sending and saving


class Schedule:
    """Batches have ``size`` runs; if they ``grow``, they start at one and rise to that."""

    def __init__(
        self,
        design: Design,
        make_batch: Callable[..., Batch],
        size: int,
        grow: bool,
        checkpoint: Checkpoint | None,
    ) -> None:
        self._design, self._make_batch, self._checkpoint = design, make_batch, checkpoint
        self._largest, self._size, self._grow = size, 1 if grow else size, grow
        self._collector = Collector(len(design))
        self._todo: collections.deque[tuple[int, int]] = collections.deque()
        self._failure: BaseException | None = None

    def resume(self, retry_failed: bool) -> None:
        for start, outputs in self._checkpoint.read() if self._checkpoint else ():
            if not retry_failed:
                self._collector.add(start, outputs)
                continue
            for k in np.flatnonzero(~outputs.failed()).tolist():
                self._collector.add(start + k, Outputs(outputs.values[k : k + 1], outputs.axes))

    def run(self, pool: Serial, patience: float | None) -> Outputs:
        """The outputs. An error carries those that finished in ``.y``, with NaN for the rest."""
        runs, count = self._collector.runs, self._collector.count
        self._todo.extend(self._collector.gaps())
        try:
            with closing(Counter("model runs", runs, count(), patience)) as counter:
                # A batch that comes back half done may be too late for the pool's current pass.
                while self._todo and self._failure is None:
                    with closing(pool.run(self._next)) as results:  # type: ignore[type-var]
                        for finished in results:
                            self._keep(finished)
                            counter.add(finished.end - finished.start)
        except KeyboardInterrupt as interrupt:
            self._failure = interrupt
        except Exception as error:
            self._fail(f"The workers stopped with {runs - count()} runs left", error)
        if self._failure is None:
            return self._collector.outputs()
        vars(self._failure)["y"] = self._collector.outputs().to_pandas()
        again = " The same call resumes from the checkpoint." if self._checkpoint else ""
        self._failure.add_note(
            f"{count()} of {runs} runs finished; their outputs are in this error's .y, "
            f"with NaN for the rest.{again}"
        )
        raise self._failure

    def _next(self) -> Batch | None:
        if self._failure is not None or not self._todo:
            return None
        start, end = self._todo.popleft()
        stop = min(end, start + self._size)
        if stop < end:
            self._todo.appendleft((stop, end))
        return self._make_batch(points=self._design.for_model(start, stop), start=start)

    def _keep(self, finished: Finished) -> None:
        if finished.outputs is not None:
            self._store(finished, finished.outputs)
        if isinstance(finished.error, KeyboardInterrupt):
            self._failure = finished.error
        elif finished.error is not None:
            rows = _rows(finished.end, finished.failed_stop)
            self._fail(f"The model failed on {rows} of the design", finished.error)
        elif finished.end < finished.stop:
            self._todo.appendleft((finished.end, finished.stop))
        if self._grow and finished.end > finished.start:
            each = max(finished.seconds / (finished.end - finished.start), 1e-9)
            self._size = min(math.ceil(_QUICK / each), 4 * self._size, self._largest)

    def _store(self, finished: Finished, outputs: Outputs) -> None:
        try:
            self._collector.add(finished.start, outputs)
        except ValueError as error:
            self._fail(f"The model failed on {_rows(finished.start, finished.end)}", error)
            return
        try:
            if self._checkpoint:
                self._checkpoint.write(finished.start, outputs)
        except OSError as error:
            error.add_note("The checkpoint could not be written. Free some space and call again.")
            self._failure = self._failure or error

    def _fail(self, what: str, cause: BaseException) -> None:
        if self._failure is None:
            self._failure = ModelError(f"{what}: {type(cause).__name__}: {cause}")
            self._failure.__cause__ = cause


def _rows(start: int, stop: int) -> str:
    return f"row {start}" if stop - start == 1 else f"rows {start} to {stop - 1}"
