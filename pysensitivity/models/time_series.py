"""The cases of Grandjacques, Janon, Delinchant and Adrot, whose inputs are time series."""

import numpy as np

from .._typing import Array, Numbers
from ..dynamic.arx import ARXModel
from ..dynamic.process import read_paths
from ..dynamic.var import VARProcess

__all__ = [
    "building_model",
    "building_process",
    "dynamic_linear_model",
    "dynamic_nonlinear_fun",
    "dynamic_toy_process",
]

_ROOMS = ["below", "above", "off", "cor", "ext"]


def dynamic_toy_process() -> VARProcess:
    """The inputs X and Z of the two toy models for `sobolDynamic`: the paper's VAR(1), equation 28.

    Examples
    --------
    >>> ps.dynamic_toy_process()
    <VARProcess of ['X', 'Z'], order 1, spectral radius 0.8606>
    """
    return VARProcess([[[0.8, 0.4], [0.1, 0.2]]], 0.1 * np.eye(2), names=["X", "Z"])


def dynamic_linear_model() -> ARXModel:
    """The linear toy model, equation 26: ``Y[t] = 0.2 Y[t-1] + 0.3 X[t] + Z[t]``.

    Examples
    --------
    >>> ps.dynamic_linear_model()(np.ones((1, 2, 2)))
    array([[1.3 , 1.56]])
    """
    return ARXModel([0.2], [[0.3, 1.0]])


def dynamic_nonlinear_fun(paths: Numbers) -> Array:
    """The nonlinear toy model, equation 27: ``Y[t] = X[t] Z[t] + 0.2 exp(-Z[t])``.

    It maps paths (N, T, 2) to outputs (N, T).

    Examples
    --------
    >>> ps.dynamic_nonlinear_fun(np.zeros((1, 2, 2)))
    array([[0.2, 0.2]])
    """
    x, z = np.moveaxis(read_paths(paths, 2), 2, 0)
    return x * z + 0.2 * np.exp(-z)


def building_process() -> VARProcess:
    """The VAR(2) of five hourly temperatures around a classroom, as the paper's Appendix B has it.

    The inputs are the room below, the skylight above, an office, the corridor and the outside,
    with their daily cycle removed.

    Examples
    --------
    >>> round(ps.building_process().spectral_radius, 4)
    0.9672
    """
    first = [
        [0.88, 0.01, 0.06, 0.06, 0.00],
        [-0.23, 1.21, 0.01, 0.49, 0.30],
        [0.21, 0.03, 1.24, 0.06, 0.01],
        [0.12, 0.06, 0.03, 1.00, 0.01],
        [0.20, 0.61, -0.19, 0.71, 0.85],
    ]
    second = [
        [0.04, -0.01, -0.07, -0.04, 0.01],
        [0.03, -0.48, -0.04, -0.08, -0.04],
        [-0.16, -0.02, -0.30, -0.09, -0.10],
        [-0.03, -0.04, -0.05, -0.15, -0.01],
        [-0.45, -0.60, 0.25, -0.31, -0.05],
    ]
    noise = [
        [0.010, 0.01, 0.004, 0.010, 0.01],
        [0.010, 0.62, 0.020, 0.030, 0.46],
        [0.004, 0.02, 0.030, 0.002, 0.04],
        [0.010, 0.03, 0.002, 0.020, 0.04],
        [0.010, 0.46, 0.040, 0.040, 1.34],
    ]
    return VARProcess([first, second], noise, names=_ROOMS)


def building_model() -> ARXModel:
    """The classroom's temperature from `building_process`, with illustrative coefficients.

    The form is the paper's equation 32. Its coefficients and its data are not published, so these
    are made up, and the indices are not those of its Figure 5. The inputs act from lag 1, so the
    output at time 0 is constant.

    Examples
    --------
    >>> x = ps.sobolDynamic(ps.building_model(), ps.building_process(), times=[48], method="exact")
    >>> x.S["original"].round(4).tolist()
    [0.6647, 0.9923, 0.8829, 0.8825, 0.9747]
    """
    exog = [[0, 0, 0, 0, 0], [0.01, 0.05, 0.02, 0.05, 0.03], [0, -0.01, 0, 0, 0]]
    return ARXModel([1.1, -0.25], exog, names=_ROOMS)
