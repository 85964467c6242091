"""Orthogonal arrays of strength two."""

from typing import Literal

import numpy as np

from .. import _checks
from .._typing import Array, Rng
from ..core.limits import check_size
from ..random.state import as_stream
from .fields import field, prime_at_least, prime_power


def orthogonal_array(q: int, columns: Array, choice: str = "U") -> Array:
    """q² rows of levels 0 to q - 1: a difference scheme, plus each element of GF(q) in turn.

    The schemes are those of Hedayat, Sloane and Stufken (1999). In a field of even
    order, which has no half, every choice gives U.
    """
    gf = field(q)
    x, y = np.arange(q)[:, None], columns[None, :]
    scheme = gf.multiply(x, y)
    if choice != "U" and q % 2:
        v, half = int(gf.powers[1]), (gf.p + 1) // 2  # a generator is never a square
        shift = gf.multiply(gf.add(v, gf.p - 1), half)
        of_xy, of_yy, of_xx = {
            "V": (1, half, 0),
            "W": (1, 0, gf.multiply(shift, gf.inverse(v))),
            "X": (v, gf.multiply(v, half), shift),
        }[choice]
        squares = gf.add(
            gf.multiply(of_yy, gf.multiply(y, y)), gf.multiply(of_xx, gf.multiply(x, x))
        )
        scheme = gf.add(gf.multiply(of_xy, scheme), squares)
    return gf.add(scheme, np.arange(q)[:, None, None]).reshape(q * q, -1)


def addelman_const(
    dimension: int, levels: int, choice: Literal["U", "V", "W", "X"] = "U", *, rng: Rng = None
) -> Array:
    """An orthogonal array of strength two, by Addelman and Kempthorne's construction.

    In any two columns, each pair of levels occurs exactly once. The columns are drawn at random
    among the ``levels`` that the construction offers.

    Parameters
    ----------
    dimension : int
        The number of columns, at most ``levels``.
    levels : int
        A prime, or a power of a prime.
    choice : {"U", "V", "W", "X"}
        Which of the four difference schemes to use. An even ``levels`` has only ``"U"``.
    rng : int or numpy.random.Generator, optional
        A private R stream with that seed, or a NumPy generator.

    Returns
    -------
    ndarray
        ``levels ** 2`` rows of integers from 1 to ``levels``, as in R.

    Notes
    -----
    R fails for powers of 2 and for 121 levels. Both work here.

    References
    ----------
    Hedayat, Sloane and Stufken (1999), Orthogonal Arrays: Theory and Applications, Springer.

    Examples
    --------
    >>> array = ps.addelman_const(3, 5)
    >>> array.shape, len(np.unique(array[:, :2], axis=0))
    ((25, 3), 25)
    """
    d, q = _checks.count(dimension, "dimension"), _checks.count(levels, "levels", 2)
    _checks.choice(choice, "choice", ("U", "V", "W", "X"))
    check_size(q * q, d, "Use fewer levels.", "rows")
    if prime_power(q) is None:
        raise ValueError(
            f"levels must be a prime or a power of a prime, such as {prime_at_least(q)}, not {q}."
        )
    if d > q:
        raise ValueError(
            f"dimension={d} is above levels={q}. Use {prime_at_least(d)} levels or more."
        )
    if q % 2 == 0 and choice != "U":
        raise ValueError(f'choice="{choice}" needs an odd number of levels, not {q}. Use "U".')
    return orthogonal_array(q, as_stream(rng).permutation(q, d), choice) + 1
