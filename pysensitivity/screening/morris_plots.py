"""Plots of elementary effects."""

from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from .. import _checks
from ..plotting.scatter import named_points
from ..plotting.style import COLOURS, axes, plain

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from .morris import Morris


def plot_effects(statistics: pd.DataFrame, ax: "Axes | None") -> "Axes":
    ax = axes(ax, (7, 5))
    ax.set(xlabel="μ* (mean absolute effect)", ylabel="σ (spread of the effects)")
    ax.update_datalim([(0, 0)])
    ax.margins(0.1)
    # One trajectory has no spread, but its effects are still worth seeing.
    sigma = statistics["sigma"].fillna(0).to_numpy()
    named_points(ax, statistics["mu.star"].to_numpy(), sigma, statistics.index)
    return ax


def plot3d_morris(
    x: "Morris",
    alpha: tuple[float, float] = (0.2, 0),
    sphere_size: float = 1,
    y_col: Any = None,
    y_dim3: Any = None,
    *,
    ax: "Axes | None" = None,
) -> "Axes":
    """Draw each input at (mu*, mu, sigma).

    Every point lies between the planes ``mu = ±mu*``; one on a plane has a monotonic effect.
    Effects of constant size lie on the cone ``mu² + sigma² = mu*²``.

    Parameters
    ----------
    x : result of `morris`
    alpha : (float, float)
        Opacity of the cone and of the planes, from 0 to 1.
    sphere_size : float
        Relative size of the markers.
    y_col, y_dim3 : int or str, optional
        The output to draw, by position or name; the first by default.
    ax : matplotlib Axes, optional
        Made with ``projection="3d"``.

    Examples
    --------
    >>> design = {"type": "oat", "levels": 5, "grid.jump": 3}
    >>> ps.plot3d_morris(ps.morris(ps.morris_fun, 20, 4, design, rng=1)).name
    '3d'
    """
    if not hasattr(x, "_one_output"):
        raise TypeError(f"x must be a result of morris, not {type(x).__name__}.")
    opacity = _checks.finite_array(alpha, "alpha")
    if opacity.shape != (2,) or ((opacity < 0) | (opacity > 1)).any():
        raise ValueError(f"alpha must be two numbers from 0 to 1, not {alpha!r}.")
    size = _checks.number(sphere_size, "sphere_size", positive=True)
    if ax is not None and ax.name != "3d":
        raise ValueError('ax must be 3-D. Make it with figure.add_subplot(projection="3d").')
    statistics = x._one_output(y_col, y_dim3).fillna({"sigma": 0}).dropna()
    mu, mu_star, sigma = statistics.to_numpy().T
    space: Any = axes(ax, (7, 6), projection="3d")
    reach = mu_star.max(initial=0) or 1
    radius, angle = np.meshgrid([0, reach], np.linspace(0, np.pi, 40))
    surface = {"color": "0.6", "linewidth": 0, "shade": False}
    cone = radius, radius * np.cos(angle), radius * np.sin(angle)
    space.plot_surface(*cone, alpha=opacity[0], **surface)
    along, up = np.meshgrid([0, reach], [0, max(reach, sigma.max(initial=0))])
    for sign in (-1, 1):
        space.plot_surface(along, sign * along, up, alpha=opacity[1], **surface)
    space.scatter(mu_star, mu, sigma, s=25 * size**2, color=COLOURS[0], depthshade=False)
    # Labels cannot keep clear of each other from every angle, so only the leading ones are named.
    for i in np.argsort(-mu_star)[:10]:
        space.text(mu_star[i], mu[i], sigma[i], "  " + plain(statistics.index[i]), fontsize=8)
    space.set(xlabel="μ*", ylabel="μ", zlabel="σ")
    space.set_box_aspect(None, zoom=0.88)
    return space
