"""``load``, and the other half of ``x.save``."""

from typing import Any

from .._lazy import import_all
from .._typing import FilePath
from .archive import read_archive, write_archive

_KIND = "pysensitivity result"


def save(x: Any, path: FilePath) -> None:
    write_archive(path, _KIND, x)


def load(path: FilePath) -> Any:
    """Open a result that ``x.save(path)`` wrote, before or after `tell`.

    The file holds JSON and arrays, and no pickle, so loading runs no code. For the same reason the
    model is not in it: ``x.model`` is ``None``.

    Raises
    ------
    ValueError
        If the file is truncated, comes from a newer release, lacks a field or has an unknown one,
        or has an oversized member.

    Examples
    --------
    >>> path = getfixture("tmp_path") / "study.zip"
    >>> ps.sobolEff(X1=ps.runif((50, 3)), X2=ps.runif((50, 3))).save(path)
    >>> x = ps.load(path)
    >>> x.tell(x.X["X2"]).S["original"].idxmax()
    'X2'
    """
    import_all()  # the families declare the types that a file may hold
    x = read_archive(path, _KIND)
    if not hasattr(type(x), "save"):
        raise ValueError(f"{path} is damaged: it holds no result. Copy it or save it again.")
    return x
