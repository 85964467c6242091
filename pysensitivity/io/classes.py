"""The classes that a saved file may name."""

import functools
import sys

_PACKAGE = __name__.partition(".")[0]
_NOT_DATA = (f"{_PACKAGE}.io.", f"{_PACKAGE}.core.running.")


@functools.cache
def saved_classes() -> dict[str, type]:
    """The package's data classes by bare name, so that moving one breaks no file."""
    found: dict[str, type] = {}
    for name, module in list(sys.modules.items()):
        if not name.startswith(f"{_PACKAGE}.") or name.startswith(_NOT_DATA):
            continue
        for value in vars(module).values():
            own = isinstance(value, type) and value.__module__ == name
            if own and not issubclass(value, BaseException):
                first = found.setdefault(value.__name__, value)
                assert first is value, f"{first} and {value} need different names to be saved."
    return found
