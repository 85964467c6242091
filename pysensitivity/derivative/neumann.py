"""The Neumann problem of a density, by finite elements (Roustant, Barthe and Iooss, 2017)."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from .._state import Saved
from .._typing import Array

Density = Callable[[Array], Array]

_FINE, _COARSE = (np.polynomial.legendre.leggauss(order) for order in (10, 5))


def _cell_means(density: Density, edges: Array, weights: list[Density]) -> Array:
    """The mean over each cell of the density times each weight, a function on (0, 1)."""
    step = (edges[-1] - edges[0]) / (len(edges) - 1)

    def gauss(nodes: Array, masses: Array) -> Array:
        u = (nodes + 1) / 2
        values = density((edges[:-1, None] + step * u).ravel()).reshape(-1, len(u))
        return np.array([values @ (weight(u) * masses / 2) for weight in weights])

    def integrand(u: float, k: int, cell: int) -> float:
        return float(density(np.array([edges[cell] + step * u]))[0] * weights[k](np.array(u)))

    means = gauss(*_FINE)
    # The two rules disagree where the density has a kink, a jump or a pole.
    for k, cell in np.argwhere(np.abs(means - gauss(*_COARSE)) > 1e-5 * means).tolist():
        from scipy.integrate import quad

        means[k, cell], error, *_ = quad(integrand, 0, 1, (k, cell), 1, 0, 1e-9)
        if not error <= 1e-4 * means[k, cell] < np.inf:
            raise ValueError(
                f"The density cannot be integrated near {edges[cell]:.6g}. Check it there, or "
                "move min and max."
            )
    return means


@dataclass
class NeumannProblem(Saved, saved="NeumannProblem"):
    """Tridiagonal stiffness and mass matrices, for a law of total probability 1.

    As in R, the nodes are the right ends of the cells.
    """

    conductance: Array  # minus the off-diagonal of the stiffness
    mass: Array
    coupling: Array | None  # the off-diagonal of the mass, unless that is lumped

    def solve(self, with_vectors: bool) -> tuple[Array, Array | None]:
        """Rising eigenvalues, and orthonormal eigenfunctions that end above 0."""
        from scipy import linalg

        scale = self.mass**-0.5
        pair = scale[:-1] * scale[1:]
        diagonal = np.convolve(self.conductance, [1, 1]) / self.mass
        off = -self.conductance * pair
        if self.coupling is None:
            driver = "stemr" if with_vectors else "sterf"
            found = linalg.eigh_tridiagonal(diagonal, off, not with_vectors, lapack_driver=driver)
        else:
            found = linalg.eigh(
                np.diag(diagonal) + np.diag(off, -1),
                np.eye(len(scale)) + np.diag(self.coupling * pair, -1),
                eigvals_only=not with_vectors,
                driver="gvd" if with_vectors else "gv",
            )
        values, vectors = found if with_vectors else (found, None)
        if not values[1] > 1e3 * np.finfo(float).eps * values[-1]:
            raise ValueError(
                "The spectral gap is lost in rounding: the density is nearly zero between two "
                "modes, or falls too steeply for the grid. Narrow min and max, or change n."
            )
        values[0] = 0
        if vectors is not None:
            vectors *= np.where(vectors[self.resolved().stop - 1] < 0, -1, 1)
            vectors *= scale[:, None]
        return values, vectors

    def resolved(self) -> slice:
        """The nodes with enough probability for an eigenfunction to stand above rounding."""
        nodes = np.flatnonzero(self.mass > 1e-18)
        return slice(nodes[0], nodes[-1] + 1)


def discretise(density: Density, edges: Array, lumped: bool) -> tuple[NeumannProblem, float]:
    """The problem on equal cells, and the integral of the density."""
    step = (edges[-1] - edges[0]) / (len(edges) - 1)
    hats: list[Density] = [lambda u: (1 - u) ** 2, lambda u: u * u, lambda u: u * (1 - u)]
    (means,) = _cell_means(density, edges, [np.ones_like])
    if lumped:
        at_edges = density(edges)
        if np.isinf(at_edges).any():
            raise ValueError(
                f"The density is infinite at {edges[np.isinf(at_edges)][0]:.6g}, where the "
                'trapezoid rule needs its value. Use method="integral".'
            )
        mass, coupling = (at_edges[:-1] + at_edges[1:]) / 2, None
    else:
        left, right, coupling = _cell_means(density, edges[1:], hats)
        mass = np.r_[left, 0] + np.r_[0, right]
    empty = np.flatnonzero(~(np.minimum(mass, np.r_[mass[0], means[1:]]) > 1e-290 * means.max()))
    if len(empty):
        raise ValueError(
            f"The density is zero, to machine precision, near {edges[empty[0]]:.6g}. Choose min "
            "and max so that it is positive everywhere between them."
        )
    total = means.sum()
    coupling = None if coupling is None else coupling / total
    return NeumannProblem(means[1:] / total / step**2, mass / total, coupling), total * step
