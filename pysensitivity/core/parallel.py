"""Spreading the package's own work over cores, for R's ``parl`` argument."""

from collections.abc import Callable, Sequence
from typing import Any, TypeVar

from .. import _checks
from .progress import progress

T = TypeVar("T")
U = TypeVar("U")


def import_joblib() -> Any:
    try:
        import joblib
    except ImportError:
        raise ImportError(
            "Parallel work needs joblib. Run 'pip install joblib', or leave out n_jobs and parl."
        ) from None
    return joblib


def worker_count(value: Any, name: str = "parl") -> int:
    """A checked number of workers: one for ``None``, every core for -1."""
    if value is None:
        return 1
    workers = import_joblib().cpu_count() if value == -1 else _checks.count(value, name)
    if workers > 1:
        import_joblib()
    return int(workers)


def parallel_map(
    function: Callable[[T], U], items: Sequence[T], workers: int, label: str
) -> list[U]:
    """``function`` of each item, in order, on threads. It must draw no random numbers."""
    if workers == 1:
        return [function(item) for item in progress(items, label)]
    joblib = import_joblib()
    pool = joblib.Parallel(workers, prefer="threads", return_as="generator")
    return list(progress(pool(map(joblib.delayed(function), items)), label, len(items)))
