"""Drawing the runs of `shapleyTarget`."""

import numpy as np

from ..._typing import Array
from ...core.design import ArrayDesign
from ...core.inputs import check_finite_columns
from ...core.progress import progress
from ...random.stream import Stream
from .layout import Layout
from .sampler import Sampler

_BATCH = 1 << 19  # values drawn at once


def draw_design(
    sampler: Sampler, layout: Layout, stream: Stream
) -> tuple[ArrayDesign, Array, Array]:
    """The runs; log f / g for each, (units, Ni); and that of the inputs each unit holds fixed."""
    d, Ni, g = layout.d, layout.Ni, sampler.mixture
    batches = _batches(layout)
    units = sum(len(held) * n for held, n in batches)
    values, joint, marginal = np.empty((units, Ni, d)), np.zeros((units, Ni)), np.zeros(units)
    start = 0
    for held, n in progress(batches, "design"):
        rows = slice(start, start := start + len(held) * n)
        first = g.draw(len(held) * n, stream).reshape(len(held), n, d)
        scores = np.concatenate(
            [first[:, :, None], g.complete(first, held, Ni - 1, stream)], axis=2
        )
        points = sampler.values(scores)
        values[rows] = points.reshape(-1, Ni, d)
        if not sampler.is_plain:
            ratios = sampler.ratios(points, scores)
            joint[rows] = ratios.joint().reshape(-1, Ni)
            marginal[rows] = ratios[:, :, 0].marginal(held).ravel()
    design = ArrayDesign(sampler.law._inputs, values.reshape(-1, d))
    check_finite_columns(design.values, design.inputs.names, "the draws of the sampling law")
    return design, joint, marginal


def _batches(layout: Layout) -> list[tuple[Array, int]]:
    """Subsets and a number of units for each, in the order of the runs."""
    room = max(1, _BATCH // (layout.Ni * layout.d))
    batches = []
    for held, n in zip(layout.levels(), layout.counts.tolist()):
        step = max(1, room // (n + layout.d))  # each group also brings a d by d matrix
        for first in range(0, len(held), step):
            batches += [(held[first : first + step], min(room, n - at)) for at in range(0, n, room)]
    return batches
