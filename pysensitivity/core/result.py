"""What every result can do."""

import functools
import inspect
import pickle
from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import TYPE_CHECKING, Any, ClassVar, ParamSpec, TypeVar

import pandas as pd

from .. import _checks
from .._typing import FilePath
from ..io.saving import save
from .display import Section, as_html, as_text, describe_call

if TYPE_CHECKING:
    from matplotlib.axes import Axes

P = ParamSpec("P")
R = TypeVar("R")


class Result(ABC):
    """R's fields as attributes (``x.tii_scaled``) and by R's spelling (``x["tii.scaled"]``).

    A subclass declares its fields as annotations. Its state is plain data (numbers, text, arrays,
    pandas objects, and lists, dicts and dataclasses of them), except for the attributes named in
    ``_callbacks``, which hold the user's code.
    """

    call: str = ""
    _callbacks: ClassVar[tuple[str, ...]] = ("model",)

    @abstractmethod
    def summary(self) -> pd.DataFrame:
        """The estimates as one table."""

    @abstractmethod
    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draw the result, and return the Axes."""

    @abstractmethod
    def _sections(self) -> list[Section]:
        """What is printed under the call."""

    def save(self, path: FilePath) -> None:
        """Write everything but the model to one file, atomically. `load` opens it."""
        save(self, path)

    def _page(self) -> list[Section]:
        return [("Call:\n", self.call or type(self).__name__), *self._sections()]

    def __repr__(self) -> str:
        return as_text(self._page())

    def _repr_html_(self) -> str:
        return as_html(self._page())

    @classmethod
    def _declared_fields(cls) -> list[str]:
        declared = (name for base in cls.__mro__ for name in inspect.get_annotations(base))
        return [name for name in dict.fromkeys(declared) if not name.startswith("_")]

    def __getitem__(self, field: str) -> Any:
        name, known = str(field).replace(".", "_"), self._declared_fields()
        if name not in known and (name.startswith("_") or not hasattr(self, name)):
            raise KeyError(f"No field {field!r}.{_checks.suggestion(name, known)} Fields: {known}.")
        return getattr(self, name)

    # With __getitem__ alone, Python would iterate over x[0], x[1], ...
    __iter__ = None

    def __getstate__(self) -> dict[str, Any]:
        # A lambda must not stop the runs and estimates from being pickled.
        state = dict(vars(self))
        for name in self._callbacks:
            try:
                pickle.dumps(state.get(name))
            except Exception:  # a user's object can raise anything
                state[name] = None
        return state


def records_call(function: Callable[P, R]) -> Callable[P, R]:
    """Give the function's result R's ``call`` field."""
    names = list(inspect.signature(function).parameters)

    @functools.wraps(function)
    def recording(*args: P.args, **kwargs: P.kwargs) -> R:
        result = function(*args, **kwargs)
        if isinstance(result, Result):
            result.call = describe_call(function.__name__, dict(zip(names, args)) | kwargs)
        return result

    return recording
