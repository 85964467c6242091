"""A progress bar that appears on long work only."""

import time
from collections.abc import Iterable, Iterator, Sized
from typing import Any, TypeVar

T = TypeVar("T")

PATIENCE = 3.0  # seconds before a bar appears


def progress(
    items: Iterable[T], label: str, total: int | None = None, patience: float | None = None
) -> Iterator[T]:
    """Yield ``items``, with a tqdm bar once they have taken ``patience`` seconds."""
    if total is None and isinstance(items, Sized):
        total = len(items)
    deadline = time.monotonic() + (PATIENCE if patience is None else patience)
    remaining, done = iter(items), 0
    while time.monotonic() < deadline or done == total:
        try:
            item = next(remaining)
        except StopIteration:
            return
        yield item
        done += 1
    from tqdm.auto import tqdm

    yield from tqdm(remaining, desc=label, total=total, initial=done, leave=False)


class Counter:
    """The same bar, for work that advances by uneven amounts."""

    def __init__(self, label: str, total: int, done: int, patience: float | None) -> None:
        self._label, self._total, self._done = label, total, done
        self._deadline = time.monotonic() + (PATIENCE if patience is None else patience)
        self._bar: Any = None
        self.add(0)

    def add(self, amount: int) -> None:
        self._done += amount
        if self._bar is not None:
            self._bar.update(amount)
        elif time.monotonic() >= self._deadline and self._done < self._total:
            from tqdm.auto import tqdm

            self._bar = tqdm(desc=self._label, total=self._total, initial=self._done, leave=False)

    def close(self) -> None:
        if self._bar is not None:
            self._bar.close()
