"""Where batches run. Each pool pulls them lazily and yields their results as they come."""

import concurrent.futures
import os
from collections.abc import Callable, Iterator
from typing import Any

from ..parallel import import_joblib
from .batch import Batch, Finished

Source = Callable[[], Batch | None]


class Serial:
    remote = False

    def size(self) -> int:
        return 1

    def run(self, source: Source) -> Iterator[Finished]:
        for batch in iter(source, None):
            yield batch()


class Joblib(Serial):
    remote = True

    def __init__(self, workers: int) -> None:
        self._workers = workers

    def size(self) -> int:
        return self._workers

    def run(self, source: Source) -> Iterator[Finished]:
        joblib = import_joblib()
        # No memory maps: they are read-only, and a model may overwrite its argument.
        parallel = joblib.Parallel(
            self._workers, batch_size=1, return_as="generator_unordered", max_nbytes=None
        )
        yield from parallel(joblib.delayed(_call)(batch) for batch in iter(source, None))


class Futures(Serial):
    """A ``concurrent.futures`` executor or a Dask client, which stays the user's to shut down."""

    remote = True

    def __init__(self, executor: Any) -> None:
        self._client = executor if hasattr(executor, "get_executor") else None
        if self._client is None and not callable(getattr(executor, "submit", None)):
            raise TypeError(
                "executor must be a concurrent.futures executor or a Dask Client, not "
                f"{type(executor).__name__}. For a number of local workers, use n_jobs."
            )
        self._executor = executor

    def size(self) -> int:
        if self._client is not None:
            return max(1, sum(self._client.nthreads().values()))
        known = (getattr(self._executor, name, None) for name in ("_max_workers", "num_workers"))
        return next((n for n in known if isinstance(n, int)), os.cpu_count() or 1)

    def run(self, source: Source) -> Iterator[Finished]:
        executor = self._executor if self._client is None else self._client.get_executor(pure=False)
        flying: dict[concurrent.futures.Future[Finished], tuple[int, int]] = {}
        try:
            while True:
                room = 2 * self.size()  # asked each time, since a cluster can grow
                while len(flying) < room and (batch := source()) is not None:
                    try:
                        flying[executor.submit(_call, batch)] = batch.start, batch.stop
                    except Exception as error:  # a broken pool; those in flight may yet finish
                        yield _lost(batch.start, batch.stop, error)
                if not flying:
                    return
                done, _ = concurrent.futures.wait(flying, 5, concurrent.futures.FIRST_COMPLETED)
                for future in done:
                    yield _result(future, *flying.pop(future))
        except KeyboardInterrupt as interrupt:
            ready = [future for future in flying if future.done()]
            yield Finished(0, 0, error=interrupt)
            for future in ready:
                yield _result(future, *flying.pop(future))
        finally:
            for future in flying:
                future.cancel()


def _call(batch: Batch) -> Finished:
    return batch()


def _result(future: concurrent.futures.Future[Finished], start: int, stop: int) -> Finished:
    try:
        return future.result()
    except Exception as error:
        return _lost(start, stop, error)


def _lost(start: int, stop: int, error: Exception) -> Finished:
    if "pickle" in str(error).lower():
        error.add_note("This executor cannot send a lambda or a local function. Use n_jobs.")
    return Finished(start, stop, error=error, failed_stop=stop)
