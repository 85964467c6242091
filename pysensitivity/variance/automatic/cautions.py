"""When the indices need care, in words."""

import numpy as np

from ..._typing import Array
from ..._warn import warn
from ...core.outputs import Outputs
from ...metamodels import Margin
from .layout import Layout
from .sample_laws import CHANCE, dependent_pairs
from .shares import Shares

WHY_SHAPLEY = (
    "The inputs are correlated, so Sobol' indices no longer split the variance among them. The "
    "Shapley effects of the metamodel do."
)
_POOR = 0.2  # of the variance that is not noise
_UNSEEN = 3  # times the variance of the runs


def of_width(width: float, tol: float, runs: int) -> None:
    warn(
        f"After {runs} runs the widest interval is {width:.2g} wide, above tol={tol:g}. Allow more "
        "with x.extend(runs, tol=...)."
    )


def of_fits(shares: list[Shares], q2: list[float], outputs: Outputs) -> list[str]:
    def which(found: Array) -> str:
        labels = outputs.labels
        return "the output" if labels is None else f"the outputs {list(labels[found])}"

    noise, doubts = np.array([one.noise for one in shares]), []
    if (poor := np.array([one.misfit > _POOR for one in shares])).any():
        other = " If the model is noisy, repeat a few runs." * bool(np.isnan(noise[poor]).any())
        doubts.append(
            f"The metamodel fits {which(poor)} poorly (Q2 = {np.min(np.array(q2)[poor]):.2f}), so rely on the "
            f'intervals, not the estimates. Add runs, or with thousands use method="pick-freeze".'
            + other
        )
    variances = np.array([one.variance for one in shares])
    if (unseen := variances > _UNSEEN * outputs.values.var(axis=0)).any():
        doubts.append(
            f"Most of the variance of {which(unseen)} lies where no run reached, so the indices "
            "rest on extrapolation. Truncate heavy-tailed laws, or analyse the output's logarithm."
        )
    return doubts


def of_laws(layout: Layout, margins: list[Margin]) -> list[str]:
    tied = np.count_nonzero(layout.corr, axis=1) > 1
    few = [margin.weights.max() > 0.1 for margin in margins]
    names = [layout.names[j] for j in np.flatnonzero(tied & few)]
    if not (names and layout.dependent):
        return []
    return [
        f"The inputs {names} are discrete and correlated. Each is credited with all that its "
        "underlying normal score tells of the others, which is more than its value tells."
    ]


def of_sample(X: Array, layout: Layout, margins: list[Margin], declared: bool) -> list[str]:
    """Whether the user's runs could have come from the laws."""
    doubts = [
        f"In X, {layout.names[i]!r} and {layout.names[j]!r} depend on each other, but the indices "
        "take them as independent, so the metamodel is used where it saw no run. Give inputs= "
        "their correlation, or use shapleysobol_knn, which assumes no law."
        for i, j in np.argwhere(dependent_pairs(X) & (layout.corr == 0))[:1]
    ]
    for name, x, margin in zip(layout.names, X.T, margins if declared else []):
        mass, seen = np.r_[0, np.cumsum(margin.weights)], np.unique(x)
        starts = np.r_[0, mass[np.searchsorted(margin.nodes, seen, side="right")]]
        gap = np.max(np.r_[mass[np.searchsorted(margin.nodes, seen)], 1] - starts)
        if gap > max(0.02, np.log(X.size / CHANCE) / len(X)):
            doubts.append(
                f"No row of X lies in a stretch that holds {gap:.0%} of the law of {name!r}. The "
                "metamodel is a guess there, which the intervals do not allow for. Add runs with "
                "x.extend, or correct the law."
            )
    return doubts
