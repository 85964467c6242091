"""The classes that a saved file may name."""

import collections
import functools
import sys

_PACKAGE = __name__.partition(".")[0]
_NOT_DATA = (f"{_PACKAGE}.io.", f"{_PACKAGE}.core.running.")


def data_classes() -> list[type]:
    return [
        value
        for name, module in list(sys.modules.items())
        if name.startswith(f"{_PACKAGE}.") and not name.startswith(_NOT_DATA)
        for value in vars(module).values()
        if isinstance(value, type) and value.__module__ == name
        if not issubclass(value, BaseException)
    ]


@functools.cache
def saved_classes() -> dict[str, type]:
    """By bare name, so that moving a class breaks no file. A shared name stands for none."""
    classes = set(data_classes())
    counts = collections.Counter(kind.__name__ for kind in classes)
    return {kind.__name__: kind for kind in classes if counts[kind.__name__] == 1}
