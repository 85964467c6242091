"""From a law that is fitted to the failures to one that suits pairs of failures."""

import numpy as np

from ..._typing import Array
from ...random.stream import Stream
from .mixture import Mixture

_SUBSETS = 64


def widened(g: Mixture, corr: Array, stream: Stream) -> Mixture:
    """Spread each component along the boundary of its region. ``corr`` is f's, on the scores.

    Take the region as a half-space whose likeliest point is the mean m. Two runs that share X_v
    are likeliest to both fail at m + (E[X | X_v = m_v] - r m) / (1 + r), where r is the share of
    m's squared distance that X_v explains. Left in g's tail, those pairs have huge weights.
    Inputs that play no part are not widened, so that many of them cost nothing.
    """
    d, means = len(corr), g.means
    distances = np.maximum(np.sum(means * np.linalg.solve(corr, means.T).T, axis=1), 1e-12)
    orders, shifts = stream.permutations(_SUBSETS, d), np.empty((len(means), _SUBSETS, d))
    for k, order in enumerate(orders):
        held = order[: 1 + k * (d - 1) // _SUBSETS]
        slopes = np.linalg.solve(corr[np.ix_(held, held)], means[:, held].T).T
        r = (np.sum(slopes * means[:, held], axis=1) / distances)[:, None]
        shifts[:, k] = (slopes @ corr[held] - r * means) / (1 + r)
    # The narrow twin of a corner has no boundary to spread along.
    shifts[np.linalg.eigvals(np.linalg.solve(corr, g.covs)).real.min(axis=1) < 0.45] = 0
    return Mixture(g.weights, means, g.covs + shifts.swapaxes(1, 2) @ shifts / _SUBSETS)
