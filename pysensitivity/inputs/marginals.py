"""One-dimensional laws, from R's names or from ``scipy.stats``, behind one interface."""

import inspect
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import stats

from .. import _checks
from .._typing import Array


def _gamma(shape: float, rate: float | None = None, scale: float | None = None) -> Any:
    if rate is not None and scale is not None:
        raise ValueError("The gamma law takes rate or scale, not both.")
    return stats.gamma(
        shape, scale=scale if scale is not None else 1 / (1 if rate is None else rate)
    )


def _triangle(a: float = 0, b: float = 1, c: float | None = None) -> Any:
    return stats.triang(0.5 if c is None else (c - a) / (b - a), a, b - a)


# R's parameter names, order and defaults.
_R_LAWS: dict[str, Callable[..., Any]] = {
    "beta": lambda shape1, shape2: stats.beta(shape1, shape2),
    "cauchy": lambda location=0, scale=1: stats.cauchy(location, scale),
    "chisq": lambda df: stats.chi2(df),
    "exp": lambda rate=1: stats.expon(scale=1 / rate),
    "f": lambda df1, df2: stats.f(df1, df2),
    "gamma": _gamma,
    "gumbel": lambda loc=0, scale=1: stats.gumbel_r(loc, scale),
    "lnorm": lambda meanlog=0, sdlog=1: stats.lognorm(sdlog, scale=np.exp(meanlog)),
    "logis": lambda location=0, scale=1: stats.logistic(location, scale),
    "norm": lambda mean=0, sd=1: stats.norm(mean, sd),
    "norm_trunc": lambda mean=0, sd=1, min=-1e6, max=1e6: stats.truncnorm(
        (min - mean) / sd, (max - mean) / sd, mean, sd
    ),
    "t": lambda df: stats.t(df),
    "triangle": _triangle,
    "unif": lambda min=0, max=1: stats.uniform(min, max - min),
    "weibull": lambda shape, scale=1: stats.weibull_min(shape, scale=scale),
}


class Marginal:
    """A continuous law. It hides the two spellings of ``scipy.stats`` (``ppf`` and ``icdf``)."""

    def __init__(self, law: Any) -> None:
        self.law = law

    def _call(self, frozen_name: str, new_name: str, at: ArrayLike) -> Array:
        name = frozen_name if hasattr(self.law, "ppf") else new_name
        return np.asarray(getattr(self.law, name)(at), dtype=float)

    def pdf(self, x: ArrayLike) -> Array:
        return self._call("pdf", "pdf", x)

    def logpdf(self, x: ArrayLike) -> Array:
        return self._call("logpdf", "logpdf", x)

    def cdf(self, x: ArrayLike) -> Array:
        return self._call("cdf", "cdf", x)

    def sf(self, x: ArrayLike) -> Array:
        return self._call("sf", "ccdf", x)

    def ppf(self, p: ArrayLike) -> Array:
        return self._call("ppf", "icdf", p)

    def isf(self, p: ArrayLike) -> Array:
        return self._call("isf", "iccdf", p)

    def support(self) -> tuple[float, float]:
        low, high = self.law.support()
        return float(low), float(high)


def as_marginal(
    law: Any, parameters: Mapping[str, Any] | Sequence[Any] | None = None, name: str = "The law"
) -> Marginal:
    """A law from R's name (``"norm"``, ``"qnorm"``) and parameters, or from ``scipy.stats``."""
    if isinstance(law, Marginal):
        law = law.law
    args, kwargs = ([], parameters) if isinstance(parameters, Mapping) else (parameters, {})
    args = [] if args is None else list(args)
    if isinstance(law, str | stats.rv_continuous):
        make = _r_law(law, name) if isinstance(law, str) else law
        try:
            law = make(*args, **kwargs)
        except (TypeError, ZeroDivisionError):
            takes = f" It takes {list(inspect.signature(make).parameters)}." * isinstance(law, str)
            raise ValueError(f"{name} cannot have the parameters {parameters!r}.{takes}") from None
    elif args or kwargs:
        raise ValueError(f"{name} already has its parameters. Leave out {parameters!r}.")
    discrete = isinstance(getattr(law, "dist", law), stats.rv_discrete) or any(
        base.__name__ == "DiscreteDistribution" for base in type(law).__mro__
    )
    if discrete or not (hasattr(law, "ppf") or hasattr(law, "icdf")):
        raise TypeError(
            f"{name} must be a continuous scipy.stats distribution or one of R's names "
            f"({', '.join(_R_LAWS)}), not {law!r}."
        )
    marginal = Marginal(law)
    with np.errstate(invalid="ignore"):
        median = marginal.ppf(0.5)
    if median.ndim or not np.isfinite(median):
        raise ValueError(f"{name} has invalid parameters. Give one valid number for each.")
    return marginal


def _r_law(text: str, name: str) -> Callable[..., Any]:
    key = text.replace(".", "_")
    if key not in _R_LAWS and key[:1] in "dpqr":
        key = key[1:]
    if key not in _R_LAWS:
        raise ValueError(
            f"{name} is {text!r}, which is not known.{_checks.suggestion(key, _R_LAWS)} Use one of "
            f"{', '.join(_R_LAWS)}, or a scipy.stats distribution."
        )
    return _R_LAWS[key]
