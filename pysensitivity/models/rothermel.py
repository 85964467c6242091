"""Rothermel's model of the spread of a forest fire."""

import numpy as np

from .._typing import Array, Numbers
from .functions import columns


def rate_of_spread(X: Numbers, pound: float = 0.4235924) -> Array:
    """In cm/s. See `fire_spread_case` for the ten inputs, and for ``pound``."""
    delta, sigma, h, rho_p, m_l, m_d, S_T, U, tan_phi, P = columns(X, 10, "The fire spread model")
    # The empirical constants are for feet, pounds, minutes and Btu.
    load = 4.8 / 4.8824 / (1 + np.exp((15 - delta) / 3.5)) * 2.204622 * 0.09290272
    depth, s = 0.0328083 * delta, sigma / 0.0328083
    density, heat, wind = 2.204622 * 28.3167 * rho_p, h * 4184 / 1055.87 * pound, 3280.83 * U / 60

    bulk = load / depth
    packing = bulk / density
    relative, A = packing / (3.348 * s**-0.8189), 133 * s**-0.7913
    velocity = s**1.5 / (495 + 0.0594 * s**1.5) * relative**A * np.exp(A * (1 - relative))

    with np.errstate(divide="ignore"):
        theta = np.clip((301.4 - 305.87 * (m_l - m_d) + 2260 * m_d) / (2260 * m_l), 0, 1)
        minerals = np.minimum(1, 0.174 * S_T**-0.19)
    moisture = np.exp(-7.3 * P * m_d - (7.3 * theta + 2.13) * (1 - P) * m_l)
    intensity = velocity * load * (1 - S_T) * heat * moisture * minerals
    flux = np.exp((0.792 + 0.681 * np.sqrt(s)) * (packing + 0.1)) / (192 + 0.2595 * s)

    by_wind = 7.47 * np.exp(-0.133 * s**0.55) * wind ** (0.02526 * s**0.54)
    by_wind *= relative ** (-0.715 * np.exp(-3.59e-4 * s))
    by_slope = 5.275 * packing**-0.3 * tan_phi**2
    sink = bulk * np.exp(-138 / s) * (130.87 + 1054.43 * m_d)
    return 30.47995 / 60 * intensity * flux * (1 + by_wind + by_slope) / sink
