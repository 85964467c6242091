"""Plots as images that need no other file."""

import base64
import io
from collections.abc import Callable
from typing import Any

from .._typing import Axes

_LARGEST_DRAWING = 400_000  # bytes; beyond them a bitmap is smaller


def image(draw: Callable[[], Axes]) -> str:
    """The figure that ``draw`` makes, as a data address. It is never shown on screen."""
    import matplotlib.pyplot as plt

    before = set(plt.get_fignums())
    try:
        with plt.ioff(), plt.rc_context({"svg.hashsalt": "report", "svg.fonttype": "path"}):
            figure: Any = draw().figure
            figure.savefig(file := io.BytesIO(), format="svg", metadata={"Date": None})
            kind = "svg+xml"
            if file.tell() > _LARGEST_DRAWING:
                figure.savefig(file := io.BytesIO(), format=(kind := "png"), dpi=150)
    finally:
        for number in set(plt.get_fignums()) - before:
            plt.close(number)
    return f"data:image/{kind};base64,{base64.b64encode(file.getvalue()).decode()}"
