"""A fit's indices, with the error of the fit: both regressions are redone on resampled rows."""

from collections.abc import Callable
from typing import Any

import numpy as np

from ..._typing import Array
from ...core.bootstrap import Replicates, resamples
from ...core.intervals import Uncertainty
from ...core.limits import check_size
from ...core.tables import sample_sd
from ...random.stream import Stream
from ..design import PathDesign
from ..estimators import estimate
from ..projection import Projection
from ..request import Request
from ..var import VARProcess, spectral_radius
from .equations import Equations
from .learned import LearnedModel, check_present

_FEWER_PATHS = 20  # a resample runs on this many times fewer paths than the fit itself
_LEAST_PATHS = 200


class Percentiles(Uncertainty):
    """Near 1 an index's error is far from symmetric, and the resamples' percentiles follow it."""

    def __init__(self, index: Any, found: Replicates) -> None:
        self.values = found.values[np.isfinite(found.values).all(axis=1)]
        super().__init__(index, found.original, sample_sd(self.values))

    def limits(self, conf: float) -> Array:
        return np.asarray(np.quantile(self.values, [(1 - conf) / 2, (1 + conf) / 2], axis=0))


def refitted(
    equations: Equations,
    model: Any,
    process: VARProcess,
    request: Request,
    times: Array,
    nboot: int,
    N: int,
    stream: Stream,
) -> Replicates:
    """The request's columns at ``times``, flattened, for the fit and for each resample."""
    rule = Projection(len(process.names))
    if not isinstance(model, LearnedModel):

        def exact(model: Any, process: VARProcess) -> Array:
            return request.extended(model._exact(process, rule, times, request.sets)).ravel()

        original = exact(model, process)
        values = _resamples(
            lambda counts, law: exact(equations.linear_model(counts), law),
            *(equations, len(original), nboot, stream),
        )
        return Replicates(original, values)

    check_present(model.regressor)
    steps, p = int(times[-1]) + 1, len(process.names)
    check_size(2 * N, max(steps * p, len(times) * len(request.sets)), "Use a smaller N.", "paths")
    noise = stream.normal(2 * N * steps * p).reshape(2 * N, steps, p)

    def sampled(model: Any, process: VARProcess, n: int) -> tuple[Array, Array]:
        samples = process._colour(noise[: 2 * n].copy()).reshape(2, n, -1)
        cov = process._covariance(steps)
        design = PathDesign(process.names, samples, cov, rule, times, request.sets)
        parts = (part for i in range(len(times)) for part in design.parts(i))
        y = np.concatenate([model(part.for_model(0, len(part)))[:, -1] for part in parts])
        indices, errors, _ = estimate(y.reshape(len(times), -1, n), "janon", request.extended)
        return indices.ravel(), errors.ravel()

    original, errors = sampled(model, process, N)
    if not nboot:
        return Replicates(original, np.empty((0, len(original))))
    # On the same few paths, a refit differs from the fit by little more than the refitting.
    few = min(N, max(N // _FEWER_PATHS, _LEAST_PATHS))
    values = _resamples(
        lambda counts, law: sampled(equations.learned_model(model.regressor, counts), law, few)[0],
        *(equations, len(original), nboot, stream),
    )
    changes = values - sampled(model, process, few)[0]
    return Replicates(original, original + changes + stream.normal(nboot)[:, None] * errors)


def _resamples(
    indices: Callable[[Array, VARProcess], Array],
    equations: Equations,
    size: int,
    nboot: int,
    stream: Stream,
) -> Array:
    """(nboot, size): ``indices`` of each resample's counts of rows and its VAR."""
    check_size(nboot, size, "Use a smaller nboot, or fewer times.", "resamples")
    n, values = len(equations.rows), np.full((nboot, size), np.nan)
    for k, rows in enumerate(resamples(n, nboot, stream, 1)):
        counts = np.bincount(rows[0], minlength=n)
        try:
            coefs, sigma = equations.process(counts)
            # A few rows drawn many times may not determine the fit.
            process = VARProcess(_stationary(coefs, n), sigma, names=equations.names)
        except ValueError:
            continue
        values[k] = indices(counts, process)
    return values


def _stationary(coefs: Array, n: int) -> Array:
    """Pull the roots just inside the circle: leaving such a resample out would cut a tail off."""
    radius = spectral_radius(coefs)
    if radius < 1 - 1e-6:
        return coefs
    return coefs * ((1 - 0.1 / n) / radius) ** np.arange(1, len(coefs) + 1)[:, None, None]
