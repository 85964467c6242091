"""A progress bar that appears on long work only."""

import time
from collections.abc import Iterable, Iterator, Sized
from typing import TypeVar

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
