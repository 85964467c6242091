"""Reliability cases for target Shapley effects, from Demange-Chryst, Bachoc and Morio (2022)."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
import scipy

from .. import _checks
from .._typing import Array, Numbers
from ..formulas.aggregation import shapley_from_subsets, subset_members
from ..inputs.copula import GaussianCopula
from ..inputs.gaussian import GaussianScores, MultivariateNormal
from .functions import columns
from .rothermel import rate_of_spread

__all__ = ["cantilever_beam_case", "fire_spread_case", "gaussian_sum_case"]


@dataclass(frozen=True, eq=False)
class FailureCase:
    """``model`` fails above ``threshold``; ``probability`` and ``Shapley`` are the references."""

    model: Callable[[Numbers], Array]
    inputs: GaussianScores
    threshold: float
    probability: float
    Shapley: pd.Series


def _case(model: Any, law: GaussianScores, t: float, p: float, effects: Numbers) -> FailureCase:
    return FailureCase(model, law, t, p, pd.Series(effects, law.names, name="Shapley"))


def linear_failure_variances(beta: Numbers, cov: Numbers, threshold: float) -> Array:
    """Var(E[ψ | X_u]) for every subset u, when ψ is ``X @ beta > threshold``, X centred normal."""
    sigma = np.asarray(cov, dtype=float)
    c = sigma @ np.asarray(beta, dtype=float)
    explained = np.array(
        [c[u] @ np.linalg.solve(sigma[np.ix_(u, u)], c[u]) for u in subset_members(len(c))]
    )
    # Sheppard's integral for the covariance of two half-spaces, by Gauss-Legendre.
    ends = np.arcsin(np.clip(explained / explained[-1], 0, 1))
    nodes, weights = np.polynomial.legendre.leggauss(96)
    angles = np.outer(ends, (nodes + 1) / 2)
    return (
        np.exp(-(threshold**2) / explained[-1] / (1 + np.sin(angles))) @ weights * ends / 4 / np.pi
    )


def gaussian_sum(X: Numbers) -> Array:
    return columns(X, 3, "The Gaussian sum").sum(axis=0)


def gaussian_sum_case(threshold: float = 4) -> FailureCase:
    """The sum of three standard normals, of which the last two have correlation -0.3.

    The probability is 4.9e-3 for a threshold of 4, and 8.9e-7 for 7.4.

    Returns
    -------
    case
        ``model``, ``inputs`` and ``threshold`` for `shapleyTarget`, and the exact ``probability``
        and ``Shapley`` effects.

    Examples
    --------
    >>> ps.gaussian_sum_case().Shapley.round(6).tolist()
    [0.356643, 0.321679, 0.321679]
    """
    cov, t = (
        np.array([[1, 0, 0], [0, 1, -0.3], [0, -0.3, 1]]),
        _checks.number(threshold, "threshold"),
    )
    if abs(t) > 50:
        raise ValueError(f"threshold={t:g} makes the probability underflow. Keep within 50 of 0.")
    variances = linear_failure_variances(np.ones(3), cov, t)
    law, p = (
        MultivariateNormal(np.zeros(3), cov),
        float(scipy.special.ndtr(-t / np.sqrt(cov.sum()))),
    )
    return _case(gaussian_sum, law, t, p, shapley_from_subsets(variances / variances[-1]))


def beam_displacement(X: Numbers) -> Array:
    F_X, F_Y, E, w, h, L = columns(X, 6, "The cantilever beam")
    return 4 * L**3 / (E * w * h) * np.hypot(F_X / w**2, F_Y / h**2)


def cantilever_beam_case() -> FailureCase:
    """A cantilever beam that fails when its tip moves by more than 0.066 m.

    The inputs are two loads ``F_X`` and ``F_Y``, Young's modulus ``E``, and the correlated width
    ``w``, height ``h`` and length ``L``.

    Returns
    -------
    case
        ``model``, ``inputs`` and ``threshold`` for `shapleyTarget`; ``probability``, and the
        ``Shapley`` effects estimated by Demange-Chryst, Bachoc and Morio (2022).

    Examples
    --------
    >>> beam = ps.cantilever_beam_case()
    >>> beam.model([[556.8, 453.6, 2e11, 0.062, 0.0987, 4.29]]).round(4)
    array([0.0393])
    """

    def lognormal(mean: float, variation: float) -> Any:
        return scipy.stats.lognorm(
            np.sqrt(np.log1p(variation**2)), scale=mean / np.hypot(1, variation)
        )

    marginals = {
        "F_X": lognormal(556.8, 0.08),
        "F_Y": lognormal(453.6, 0.08),
        "E": lognormal(2e11, 0.06),
        "w": scipy.stats.norm(0.062, 0.0062),
        "h": scipy.stats.norm(0.0987, 0.00987),
        "L": scipy.stats.norm(4.29, 0.429),
    }
    law = GaussianCopula(marginals, {("w", "h"): -0.55, ("w", "L"): 0.45, ("h", "L"): 0.45})
    return _case(beam_displacement, law, 0.066, 1.505e-2, [0.146, 0, 0.103, 0.282, 0.254, 0.214])


def fire_spread_case() -> FailureCase:
    """Rothermel's model of a forest fire, which fails when it spreads faster than 60 cm/s.

    The inputs are the fuel's depth ``delta``, area-to-volume ratio ``sigma``, heat content ``h``
    and density ``rho_p``; the moistures ``m_l`` and ``m_d`` of live and dead fuel; the mineral
    content ``S_T``; the wind speed ``U``, correlated with ``m_d``; the slope ``tan_phi``; and the
    share ``P`` of dead fuel.

    Returns
    -------
    case
        ``model``, ``inputs`` and ``threshold`` for `shapleyTarget`; ``probability``, and the
        ``Shapley`` effects from a long independent run, with errors of at most 0.001. Those of
        Demange-Chryst, Bachoc and Morio (2022) are within 0.017 of them.

    Notes
    -----
    Those references convert the heat content with 0.4235924 kg a pound, which looks like a slip
    for 0.4535924. It is the default, to match them; ``model(X, pound=0.4535924)`` corrects it.

    Examples
    --------
    >>> fire = ps.fire_spread_case()
    >>> fire.Shapley.idxmax()
    'sigma'
    """
    from .truncated_lognormal import TruncatedLognormal  # it loads scipy.stats

    truncated = TruncatedLognormal(name="truncated lognormal")

    def lognormal(mean: float, sd: float) -> Any:
        return scipy.stats.lognorm(sd, scale=np.exp(mean))

    def positive(mean: float, sd: float) -> Any:
        return scipy.stats.truncnorm(-mean / sd, np.inf, mean, sd)

    marginals = {
        "delta": lognormal(2.19, 0.517),
        "sigma": truncated(0.294, (np.log(5) - 3.31) / 0.294, np.inf, scale=np.exp(3.31)),
        "h": lognormal(8.48, 0.063),
        "rho_p": lognormal(-0.592, 0.219),
        "m_l": positive(1.18, 0.377),
        "m_d": scipy.stats.norm(0.19, 0.047),
        "S_T": positive(0.049, 0.011),
        "U": lognormal(1.0174 + np.log(6.9), 0.5569),
        "tan_phi": positive(0.38, 0.186),
        "P": truncated(0.64, -np.inf, 2.19 / 0.64, scale=np.exp(-2.19)),
    }
    effects = [0.1687, 0.239, 0.013, 0.0032, 0.158, 0.1532, 0.0117, 0.1822, 0.0025, 0.0685]
    return _case(
        rate_of_spread, GaussianCopula(marginals, {("m_d", "U"): -0.8}), 60, 1.36e-4, effects
    )
