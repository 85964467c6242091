"""The Morris method."""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from .. import _checks
from .._typing import Array, OnFailed, Rng
from ..core.analysis import Analysis
from ..core.design import ArrayDesign
from ..core.display import Section
from ..core.inputs import Inputs
from ..core.outputs import Outputs
from ..core.result import records_call
from ..random.stream import Stream
from .elementary_effects import effect_statistics, elementary_effects
from .morris_design import draw_trajectories, read_bounds, read_design
from .morris_plots import plot_effects

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class Morris(Analysis):
    """The result of `morris`."""

    factors: int | list[str]
    r: int
    design: dict[str, Any]
    binf: pd.Series
    bsup: pd.Series
    scale: bool
    ee: pd.DataFrame

    _design: ArrayDesign
    _max_output_dims = 3
    _unit_name = "trajectories"
    _min_units = 1

    def _units(self) -> Array:
        return np.arange(len(self._design)) // (len(self._design.inputs) + 1)

    def _estimate(self, outputs: Outputs, stream: Stream) -> dict[str, Any]:
        inputs, y = self._design.inputs, outputs.varying()
        p = len(inputs)
        # As in R, the effects follow any change that the user made to X.
        points = self._design.values
        if self._frame is not None:
            points = _checks.finite_array(self._frame, "X")
        if outputs.kept is not None:
            points = points[outputs.kept]
        try:
            effects = elementary_effects(
                points.reshape(-1, p + 1, p), y.reshape(-1, p + 1, y.shape[1])
            )
        except np.linalg.LinAlgError:
            raise ValueError(
                "Some trajectory in X does not move every factor. Undo any rounding or reordering "
                "of X, or widen the bounds."
            ) from None
        if self.scale:
            effects *= (self.bsup - self.binf).to_numpy()[:, None]
        index = pd.RangeIndex(len(effects))
        if outputs.kept is not None:
            index = pd.Index(np.flatnonzero(outputs.kept[:: p + 1]))
        tables = [pd.DataFrame(each, index, inputs.index) for each in np.moveaxis(effects, 2, 0)]
        return {"ee": outputs.stack(tables, axis=1), "r": len(effects)}

    def summary(self) -> pd.DataFrame:
        """``mu``, ``mu.star`` and ``sigma``; with several outputs, the rows are (output, input)."""
        return pd.DataFrame(effect_statistics(self.ee.to_numpy()), index=self.ee.columns)

    def _report(self) -> list[Section]:
        return [("", self.summary())]

    def _one_output(self, y_col: Any, y_dim3: Any) -> pd.DataFrame:
        inputs = self._design.inputs
        start = self._outputs.select(y_col, y_dim3) * len(inputs)
        return self.summary().iloc[start : start + len(inputs)].set_axis(inputs.index)

    def plot(self, ax: "Axes | None" = None, *, y_col: Any = None, y_dim3: Any = None) -> "Axes":
        """Draw sigma against mu*. ``y_col`` and ``y_dim3`` pick an output, by position or name."""
        return plot_effects(self._one_output(y_col, y_dim3), ax)


@records_call
def morris(
    model: Any = None,
    factors: int | Sequence[str] | None = None,
    r: int | Sequence[int] | None = None,
    design: Mapping[str, Any] | None = None,
    binf: ArrayLike | Mapping[str, float] = 0,
    bsup: ArrayLike | Mapping[str, float] = 1,
    scale: bool = True,
    *,
    rng: Rng = None,
    on_failed: OnFailed = "raise",
    **kwargs: Any,
) -> Morris:
    """Screen inputs by their elementary effects: finite differences spread over the domain.

    A large ``mu.star`` marks an input that matters; a large ``sigma``, one whose effect is
    nonlinear or depends on others. The inputs are taken to vary independently between their
    bounds. The cost is ``r * (p + 1)`` runs for p factors.

    Parameters
    ----------
    model : callable or object with ``predict``, optional
        Returns one value, a row or a matrix for each run. Without it, run ``x.X`` and call `tell`.
    factors : int or list of str
        The number of inputs, or their names.
    r : int or (int, int)
        The number of trajectories. A pair keeps the ``r[0]`` best spread of ``r[1]`` candidates.
    design : dict
        ``{"type": "oat", "levels": ..., "grid.jump": ...}``, with one number or one a factor, or
        ``{"type": "simplex", "scale.factor": ...}``, the edge length in the inputs' units.
    binf, bsup : float, sequence, or dict by name
        Lower and upper bounds.
    scale : bool
        Measure each step as a fraction of the factor's range, so that effects are comparable.
    rng : int or numpy.random.Generator, optional
        A private R stream with that seed, or a NumPy generator.
    on_failed : {"raise", "drop"}
        Whether NaN or inf is an error, or drops that trajectory.
    **kwargs
        Passed to the model.

    Returns
    -------
    result
        ``X``, ``y``, ``r`` and ``ee``, the effects with one row a trajectory and one column an
        input, or (output, input). ``summary()`` has ``mu``, ``mu.star`` and ``sigma``.

    Notes
    -----
    Unlike R's, ``x.r`` counts the trajectories left after duplicates are dropped, and a jump that
    leaves the grid or an empty range is an error.

    References
    ----------
    Morris (1991), Technometrics 33, 161-174. Pujol (2009), Reliability Engineering and System
    Safety 94, 1156-1160.

    Examples
    --------
    >>> design = {"type": "oat", "levels": 6, "grid.jump": 3}
    >>> x = ps.morris(lambda X: X @ [2, -1], ["a", "b"], r=4, design=design, rng=1)
    >>> x.summary().round(6)
        mu  mu.star  sigma
    a  2.0      2.0    0.0
    b -1.0      1.0    0.0
    """
    x = Morris(model, kwargs, rng, on_failed)
    _checks.required(factors=factors, r=r, design=design)
    inputs = Inputs.from_factors(factors)
    x.factors = inputs.columns or len(inputs)  # type: ignore[assignment]
    x.scale = _checks.flag(scale, "scale")
    low, high = read_bounds(binf, bsup, inputs.names)
    x.binf, x.bsup = pd.Series(low, inputs.index), pd.Series(high, inputs.index)
    x.design = read_design(design, inputs.names)
    points = draw_trajectories(x.design, r, low, high, inputs.names, x._stream)
    x.r = len(points)
    return x._start(ArrayDesign(inputs, points.reshape(-1, len(inputs))))
