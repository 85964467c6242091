"""Colours, symbols and sizes for a finished plot. As in R, short lists are recycled."""

from typing import Any

import numpy as np
from matplotlib.collections import Collection, LineCollection, PathCollection
from matplotlib.colors import LinearSegmentedColormap, to_hex
from matplotlib.lines import Line2D
from matplotlib.markers import MarkerStyle

from .._typing import Axes

Choices = list[Any] | None


def restyle(ax: Axes, before: set[Any], col: Choices, pch: Choices, cex: Choices) -> None:
    """Each entry is for one series, or for one point if the plot is a single set of points."""
    everything: list[Any] = [*ax.lines, *ax.patches, *ax.collections, *ax.images]
    drawn = [artist for artist in everything if artist not in before]
    maps = [a for a in drawn if getattr(a, "get_array", lambda: None)() is not None]
    if col:
        for artist in maps:
            artist.set_cmap(LinearSegmentedColormap.from_list("", ["white"] * (len(col) < 2) + col))
    series: dict[str, list[Any]] = {}
    for artist in drawn:
        if artist not in maps and (key := _colour(artist)):
            series.setdefault(key, []).append(artist)
    marked = any(_is_marked(artist) for artist in drawn)
    legend = ax.get_legend()
    handles = [h for h in legend.legend_handles if h is not None] if legend else []
    keys = [_colour(handle) for handle in handles]
    for k, (key, artists) in enumerate(series.items()):
        for artist in artists + [h for h, its in zip(handles, keys) if its == key]:
            _paint(artist, marked, *_recycled(k, col, pch, cex))
    points = [a for artists in series.values() for a in artists if _is_marked(a)]
    several = max(len(each or ()) for each in (col, pch, cex)) > 1
    if several and len(points) == 1 and isinstance(line := points[0], Line2D):
        size = line.get_markersize() / (cex[0] if cex else 1)
        for k, (x, y) in enumerate(np.asarray(line.get_xydata())):
            (dot,) = ax.plot(x, y, marker=line.get_marker(), color=line.get_color(), ms=size)
            _paint(dot, True, *_recycled(k, col, pch, cex))
        line.set_marker("")
    for text in ax.texts if cex else ():
        if text not in before:
            text.set_fontsize(float(text.get_fontsize()) * cex[0])  # type: ignore[index]


def _recycled(k: int, *choices: Choices) -> list[Any]:
    return [each and each[k % len(each)] for each in choices]


def _colour(artist: Any) -> str | None:
    """None for the greys of guide lines."""
    if isinstance(artist, Line2D | LineCollection):
        found: Any = artist.get_color()
    else:
        found = artist.get_facecolor()
    if isinstance(found, np.ndarray) and found.ndim == 2:
        found = found[0] if len(found) else "white"
    code = to_hex(found)
    return None if code[1:3] == code[3:5] == code[5:] != "00" else code


def _is_marked(artist: Any) -> bool:
    if isinstance(artist, Line2D):
        return artist.get_marker() not in ("None", "", " ", None)
    return isinstance(artist, PathCollection)


def _paint(artist: Any, marked: bool, col: Any, pch: Any, cex: float | None) -> None:
    if isinstance(artist, Line2D):
        if col:
            artist.set(color=col, markeredgecolor=col)
            if artist.get_markerfacecolor() not in ("white", "none"):
                artist.set_markerfacecolor(col)
        if pch and (_is_marked(artist) or not marked):
            artist.set(marker=pch[0], fillstyle="full" if pch[1] else "none")
        if cex:
            artist.set_markersize(artist.get_markersize() * cex)
        return
    if col:
        hatched = not isinstance(artist, Collection) and artist.get_hatch()
        artist.set_facecolor(col) if hatched else artist.set_color(col)
    if isinstance(artist, PathCollection):
        if pch:
            marker = MarkerStyle(pch[0])
            artist.set_paths([marker.get_path().transformed(marker.get_transform())])
        if cex:
            artist.set_sizes(artist.get_sizes() * cex**2)
