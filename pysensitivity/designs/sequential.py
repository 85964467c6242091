"""``ask``."""

from typing import Any

from ..core.result import Result


def ask(x: Result, *args: Any, **kwargs: Any) -> Any:
    """The points that a sequential method wants run next. Give their outputs to `tell`.

    Parameters
    ----------
    x : result
        What `sb`, `sobolrec` or `sobolGP` returned.
    *args, **kwargs
        Those of ``x.ask``, such as ``index`` for `sobolrec` and ``tot`` for `sobolGP`.

    Examples
    --------
    >>> x = ps.sobolrec(factors=3, layers=[8, 2, 2], order=1, precision=[0.01, 2])
    >>> ps.ask(x).shape
    (16, 3)
    """
    method = getattr(x, "ask", None) if isinstance(x, Result) else None
    if method is None:
        raise TypeError(
            f"ask needs the result of sb, sobolrec or sobolGP, not {type(x).__name__}. "
            "The other methods have their whole design in x.X."
        )
    return method(*args, **kwargs)
