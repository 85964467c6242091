"""The options that every ``plot`` takes: R's graphical parameters, and the layout of indices."""

import functools
import inspect
from collections.abc import Callable
from typing import Any, TypeVar

import numpy as np

from .. import _checks
from .._typing import Axes
from .indices import LAYOUT, Layout, plot_indices
from .r_styles import colour, symbol
from .style import plain

F = TypeVar("F", bound=Callable[..., Any])

GRAPHICAL = ("xlim", "ylim", "main", "xlab", "ylab", "col", "pch", "cex")
_LAYOUT = ("intervals", "sort", "top", "horizontal")
_DOC = """
        R's ``xlim ylim main xlab ylab col pch cex`` work too. Indices also take ``intervals``
        (True or a level, from `confint`), ``sort``, ``top`` (how many) and ``horizontal`` (bars).
"""


def graphical(plot: F, layout: bool = True) -> F:
    """Add the shared options to a function of a result, except those that it names itself."""
    signature = inspect.signature(plot)
    added = [name for name in GRAPHICAL + _LAYOUT * layout if name not in signature.parameters]

    @functools.wraps(plot)
    def drawing(x: Any, *args: Any, **kwargs: Any) -> Axes:
        taken = {name: kwargs.pop(name) for name in added if name in kwargs}
        taken = {name: value for name, value in taken.items() if value is not None}
        layout = {name: taken.pop(name) for name in _LAYOUT if name in taken}
        if not (taken or layout):
            return plot(x, *args, **kwargs)
        style = _checked(taken)
        given = signature.bind(x, *args, **kwargs).arguments.get("ax")
        before = (
            set() if given is None else {a for p in given.figure.axes for a in p.get_children()}
        )
        if any(value is not False for value in layout.values()):
            ax = _arranged(plot, signature.bind(x, *args, **kwargs), layout)
        else:
            ax = plot(x, *args, **kwargs)
        _apply(ax, [ax] if given is not None else ax.figure.axes, before, style)
        return ax

    own = list(signature.parameters.values())
    at = len(own) - (own[-1].kind is own[-1].VAR_KEYWORD)
    own[at:at] = [inspect.Parameter(n, inspect.Parameter.KEYWORD_ONLY, default=None) for n in added]
    drawing.__signature__ = signature.replace(parameters=own)  # type: ignore[attr-defined]
    if plot.__doc__ and "\n    --" not in plot.__doc__.replace("        ", "    "):
        drawing.__doc__ = (
            plot.__doc__.rstrip() + "\n" + (_DOC if layout else _DOC.partition(" Indices")[0])
        )
    return drawing  # type: ignore[return-value]


def _arranged(plot: Callable[..., Axes], call: inspect.BoundArguments, given: Any) -> Axes:
    from matplotlib.figure import Figure

    x, level = call.args[0], given.pop("intervals", False)
    conf = (
        None if level is False else 0.95 if level is True else _checks.fraction(level, "intervals")
    )
    layout = Layout(x.confint(conf) if conf else None, **given)
    ax, token = call.arguments.get("ax"), LAYOUT.set(layout)
    try:
        call.arguments["ax"] = Figure().add_subplot()  # to learn what kind of plot this is
        plot(*call.args, **call.kwargs)
        call.arguments["ax"] = ax
        if layout.used:
            return plot(*call.args, **call.kwargs)
        chosen = {**call.arguments, **call.kwargs}
        name, table, output = x._ranked_output(chosen.get("y_col"), chosen.get("y_dim3"))
        return plot_indices({name: table}, ax, chosen.get("ylim"), name, output or None, (0, 0))
    finally:
        LAYOUT.reset(token)


def _checked(style: dict[str, Any]) -> dict[str, Any]:
    for name in style.keys() & {"xlim", "ylim"}:
        if np.shape(style[name]) != (2,):
            raise ValueError(f"{name} must be two numbers, such as (0, 1), not {style[name]!r}.")
    size = functools.partial(_checks.number, name="cex", positive=True)
    for name, read in (("col", colour), ("pch", symbol), ("cex", size)):
        if name in style:
            value = style[name]
            rgb = name == "col" and isinstance(value, tuple) and isinstance(value[0], float)
            one = rgb or isinstance(value, str) or not np.iterable(value)
            style[name] = [read(item) for item in ([value] if one else value)]  # type: ignore[operator]
            if not style[name]:
                raise ValueError(f"{name} is empty. Give one value, or one for each series.")
    return style


def _apply(ax: Axes, panels: list[Axes], before: set[Any], style: dict[str, Any]) -> None:
    from .restyle import restyle

    names = {"xlim": "xlim", "ylim": "ylim", "main": "title", "xlab": "xlabel", "ylab": "ylabel"}
    for name in style.keys() & names:
        ax.set(**{names[name]: tuple(style[name]) if "lim" in name else plain(style[name])})
    if style.keys() - names:
        for panel in panels:
            restyle(panel, before, style.get("col"), style.get("pch"), style.get("cex"))
