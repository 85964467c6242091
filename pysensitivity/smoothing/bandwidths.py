"""Two-stage plug-in bandwidths for Gaussian kernels, equal to the defaults of R's package ks.

``psi`` is the mean of a derivative of the density over the density itself (Wand and Jones 1995,
section 3.5). Each stage estimates it with a pilot bandwidth suited to the stage before.
"""

import math

import numpy as np
import scipy

from .._typing import Array
from .binning import NODES, Grid
from .variable_metric import minimise

EXACT_ROWS = 500  # larger bivariate samples are binned
_REACH = 10  # bandwidths, beyond which the kernel and its derivatives are lost in rounding


def _derivatives(x: Array, bandwidth: float, order: int) -> Array:
    """Those of the normal density at ``x``, from order 0 up."""
    z = x / bandwidth
    result = np.zeros((order + 1, len(x)))
    result[0] = np.exp(-0.5 * z**2) / (bandwidth * math.sqrt(2 * math.pi))
    for r in range(order):  # Hermite's recurrence
        result[r + 1] = -(z * result[r] + r / bandwidth * result[r - 1]) / bandwidth
    return result


def univariate(x: Array) -> float:
    """The direct plug-in rule (Sheather and Jones 1991), on binned data."""
    n, size = len(x), NODES[1]
    z, scale = _standardised(x)
    step = (z.max() - z.min()) / (size - 1)
    shares, cells = np.modf((z - z.min()) / step + 1)
    # As in R, the largest value is left out unless rounding puts it before the last node.
    shares, cells = shares[cells < size], cells[cells < size].astype(np.intp)
    masses = np.bincount(cells - 1, 1 - shares, size) + np.bincount(cells, shares, size)
    pairs = np.correlate(masses, masses, "full")[size - 1 :] / len(cells) ** 2
    pairs[1:] *= 2

    def psi(order: int, pilot: float) -> float:
        near = pairs[: int((4 + order) * pilot / step) + 1]
        return float(near @ _derivatives(step * np.arange(len(near)), pilot, order)[order])

    sixth = psi(6, (2**5.5 / (7 * n)) ** (1 / 9))
    fourth = psi(4, (-6 / (math.sqrt(2 * math.pi) * sixth * n)) ** (1 / 7))
    return scale * (2 * math.sqrt(math.pi) * fourth * n) ** -0.2


def _standardised(x: Array) -> tuple[Array, float]:
    """Rounded as R does, since the last bit decides whether the largest value is binned."""
    mean = float(x.mean(dtype=np.longdouble))
    spread = math.sqrt(((x.astype(np.longdouble) - mean) ** 2).sum() / (len(x) - 1))
    shares, cells = np.modf((len(x) - 1) * np.array([0.25, 0.75]))
    below, above = np.sort(x)[cells.astype(np.intp) + [[0], [1]]]
    first, third = np.where(below == above, below, (1 - shares) * below + shares * above)
    scale = min(spread, (third - first) / 1.349) or spread
    return (x - mean) / scale, float(scale)


def bivariate(points: Array) -> tuple[Array, Array]:
    """The full bandwidth matrix of Duong and Hazelton (2003), with one pilot a stage.

    It is returned as a root ``R`` with ``H = R R'``, after the centred points.
    """
    n, centred = len(points), points - points.mean(axis=0)
    covariance = centred.T @ centred / (n - 1)
    determinant = math.sqrt(np.linalg.det(covariance))
    root = (covariance + determinant * np.eye(2)) / math.sqrt(covariance.trace() + 2 * determinant)
    sphered = np.linalg.solve(root, centred.T).T
    normal = _derivatives(np.zeros(1), math.sqrt(2), 8)[:, 0]
    p40, p31, p22, p13, p04 = _fourth_order(sphered, normal * normal[::-1]).tolist()

    def error(a: float, b: float, c: float) -> float:
        """The asymptotic mean integrated squared error, for the root [[a, b], [b, c]]."""
        u, v, w = a * a + b * b, 2 * b * (a + c), b * b + c * c
        bias = u * (p40 * u + 2 * p31 * v + 2 * p22 * w) + v * (p22 * v + 2 * p13 * w) + p04 * w * w
        area = 4 * math.pi * n * abs(a * c - b * b)
        return 1 / area + bias / 4 if area else math.inf

    a, b, c = minimise(error, n ** (-1 / 6) * np.array([1.0, 0.0, 1.0]))
    return centred, root @ np.array([[a, b], [b, c]])


def diagonal(x: Array, y: Array) -> Array:
    """The plug-in bandwidths of a product kernel (Wand and Jones 1994), as in R's package ks."""
    points = np.column_stack([x - x.mean(), y - y.mean()])
    n, spreads = len(points), points.std(axis=0, ddof=1)
    points /= spreads
    square = (points[:, 0] @ points[:, 1] / (n - 1)) ** 2
    # The even functionals of order 8, for a normal law with the sample's correlation.
    moments = [105, 15 + 90 * square, 9 + 72 * square + 24 * square**2]
    eighth = np.zeros(9)
    eighth[::2] = np.r_[moments, moments[1::-1]] / (64 * math.pi * (1 - square) ** 4.5)
    along_x, _, mixed, _, along_y = _fourth_order(points, eighth)
    size = (4 * math.pi * n * (np.sqrt(along_x * along_y) + mixed)) ** (-1 / 6)
    return spreads * size * (along_y / along_x) ** np.array([1 / 8, -1 / 8])


def _fourth_order(points: Array, eighth: Array) -> Array:
    """The two stages, from a guess of the psi of order 8."""
    sixth = _psi(points, 6, _pilot(eighth, len(points)))
    # ks 1.14 reads these seven from a longer list, in which they stand in this order.
    return _psi(points, 4, _pilot(sixth[[0, 1, 1, 2, 1, 2, 2]], len(points)))


def _pilot(higher: Array, n: int) -> float:
    """The bandwidth with the least sum of errors for the psi two orders below ``higher``."""
    order = len(higher) - 3
    at_zero = _derivatives(np.zeros(1), 1, order)[::2, 0]
    kernel, bias = at_zero * at_zero[::-1], higher[:-2:2] + higher[2::2]
    a, b, c = (2 * order + 4) * (kernel @ kernel), order * (kernel @ bias), bias @ bias
    return float((n * (math.sqrt(b * b + 4 * a * c) - b) / (2 * a)) ** (-1 / (order + 4)))


def _psi(points: Array, order: int, pilot: float) -> Array:
    """For 0, 1, ..., ``order`` of the derivatives taken along the second axis."""
    power, (down, across) = (_exact if len(points) <= EXACT_ROWS else _binned)(points, order, pilot)
    return np.einsum("rj,rj->r", down[::-1] @ power, across).real


def _exact(points: Array, order: int, pilot: float) -> tuple[Array, list[Array]]:
    """The sample's power spectrum, and along each axis the transforms of the kernel's derivatives.

    The frequencies are so close that the kernel never wraps around, and reach so far that the sum
    over them is the sum over all pairs of points, to rounding.
    """
    waves, transforms = [], []
    for axis, x in enumerate(points.T):
        period = np.ptp(x) + _REACH * pilot
        step = 2 * math.pi / period
        count = int(_REACH / pilot / step) + 1
        wave = np.ones((count + 1, len(x)), complex)
        turn = np.exp(1j * step * x)
        for k in range(count):
            np.multiply(wave[k], turn, out=wave[k + 1])
        frequencies = step * np.arange(0 if axis else -count, count + 1)
        height = np.exp(-0.5 * (pilot * frequencies) ** 2) / period
        if axis:
            height[1:] *= 2  # for the negative frequencies
        waves.append(wave if axis else np.vstack([wave[:0:-1].conj(), wave]))
        transforms.append(np.vander(1j * frequencies, order + 1, increasing=True).T * height)
    return np.abs(waves[0] @ waves[1].T / len(points)) ** 2, transforms


def _binned(points: Array, order: int, pilot: float) -> tuple[Array, list[Array]]:
    """As `_exact`, for the masses on a grid and a kernel that is cut short."""
    grid, transforms = Grid(points, pilot), []
    for lags in grid.lags((4 + order) * pilot):
        reach = len(lags) // 2
        values = np.zeros((order + 1, size := scipy.fft.next_fast_len(grid.size + reach, True)))
        values[:, np.arange(-reach, reach + 1)] = _derivatives(lags, pilot, order)
        transforms.append(scipy.fft.fft(values) / size)
    spectrum = scipy.fft.rfft2(grid.masses, [each.shape[1] for each in transforms])
    transforms[1] = transforms[1][:, : size // 2 + 1]
    transforms[1][:, 1 : (size + 1) // 2] *= 2
    return spectrum.real**2 + spectrum.imag**2, transforms
