"""What SALib's names of laws and their "bounds" stand for."""

from collections.abc import Callable
from typing import Any

import numpy as np
import scipy

from .. import _checks
from .marginals import Marginal, as_marginal

# How many bounds each of SALib's laws takes, and the law that they stand for.
SALIB: dict[str, dict[int, Callable[..., Any]]] = {
    "unif": {2: lambda low, high: ("unif", low, high)},
    "logunif": {2: lambda low, high: ("logunif", low, high)},
    "norm": {2: lambda mean, sd: ("norm", mean, sd)},
    "lognorm": {2: lambda meanlog, sdlog: ("lnorm", meanlog, sdlog)},
    "truncnorm": {4: lambda low, high, mean, sd: ("truncnorm", low, high, mean, sd)},
    "triang": {
        2: lambda high, share: ("triangle", 0, high, share * high),
        3: lambda low, high, share: ("triangle", low, high, low * (1 - share) + high * share),
    },
    "weibull": {
        2: lambda shape, scale: ("weibull", shape, scale),
        3: lambda shape, scale, start: scipy.stats.weibull_min(shape, start, scale),
    },
}


def salib_law(law: str, bounds: Any, label: str) -> Marginal:
    if law not in SALIB:
        raise ValueError(
            f"{label} is {law!r}, which is not one of SALib's: {', '.join(SALIB)}."
            f"{_checks.suggestion(law, SALIB)}"
        )
    if np.ndim(bounds) != 1 or len(bounds) not in SALIB[law]:
        counts = " or ".join(map(str, SALIB[law]))
        raise ValueError(f"{label} is {law!r}, which takes {counts} bounds, not {bounds!r}.")
    if not all(map(_checks.is_number, bounds)):
        raise ValueError(f"{label} needs numbers for its bounds, not {bounds!r}.")
    if law == "triang" and not 0 <= list(bounds)[-1] <= 1:
        raise ValueError(f"{label} has its peak at {bounds[-1]}. Give it as a share, from 0 to 1.")
    return as_marginal(SALIB[law][len(bounds)](*bounds), name=label)
