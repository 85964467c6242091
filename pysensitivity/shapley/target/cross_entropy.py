"""Finding the sampling law: multilevel cross-entropy on the normal scores."""

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np
from scipy.special import ndtri_exp

from ..._typing import Array
from ..._warn import warn
from ...inputs.gaussian import GaussianScores
from ...random.stream import Stream
from .event import FailureEvent
from .mixture import Mixture, log_sum
from .mixture_fit import fit_mixture
from .regions import missed_regions
from .weights import effective_size
from .widening import widened

_ELITE = 0.1  # the share of a step's runs that sets the next level
_COMMON = 0.25  # from this failure rate on, f itself serves
_FEWEST = 10  # points that a law can be fitted to
_STEADY = 0.25  # effective failures a failure, from which a law needs no more refining
_MAX_STEPS = 30
_MAX_REFINEMENTS = 4
_MAX_WIDENINGS = 4
FEWEST_RUNS = 1000  # five of the smallest steps, and as many runs again


def step_size(N: int, d: int) -> int:
    """The runs of one step: a small share of all, but enough for the dimension."""
    return int(min(max(N // 40, min(100 * d, N // 10), 100), 20_000))


@dataclass
class Search:
    """Moves g towards the failures, one step of model runs at a time.

    ``run(values)`` gives the outputs, with NaN for a run to ignore.
    """

    law: GaussianScores
    event: FailureEvent
    run: Callable[[Array], Array]
    stream: Stream
    _n: int = 0
    _left: int = 0  # steps
    _laws: list[Mixture] = field(default_factory=list)
    _points: list[Array] = field(default_factory=list)
    _outputs: list[Array] = field(default_factory=list)

    def fit(self, N: int) -> Mixture:
        """A law on f's scores, for at most half of the ``N`` runs."""
        self._n = step_size(N, self.law.d)
        self._left = min(_MAX_STEPS, N // 2 // self._n)
        g = Mixture.centred(np.eye(self.law.d))
        self._step(g)
        failed = self.event.margin(self._seen()) > 0
        if failed.all():
            raise self.event.only_seen(self._seen())
        if failed.mean() >= _COMMON:
            return Mixture.centred(self.law._corr)
        g = self._climb(g)
        if self._left >= 2:
            g = self._scout(g)
        else:
            warn(
                f"N={N} left too few runs to check the fitted sampling law, so it may miss part "
                "of the failure region. Raise N."
            )
        for _ in range(min(self._left, _MAX_REFINEMENTS)):
            steady = self._step(g)
            g = self._fit_above(0, g)
            if steady:
                break
        return widened(self._unwhitened(g), self.law._corr, self.stream)

    def _climb(self, g: Mixture) -> Mixture:
        """Fit to the worst runs so far and draw again, until those are failures."""
        widenings = 0
        while True:
            margins = self._margins()
            level = min(0, np.sort(margins)[-int(_ELITE * self._n) - 1])
            beyond = np.count_nonzero(margins > level)
            if level == 0 and beyond >= _FEWEST:
                return self._fit_above(0, g)
            if not self._left or (beyond < _FEWEST and widenings == _MAX_WIDENINGS):
                break
            if beyond >= _FEWEST:
                g = self._fit_above(level, g)
            else:
                # A flat output shows no way to go, so look further in every direction.
                g, widenings = Mixture(g.weights, g.means, 2 * g.covs), widenings + 1
            self._step(g)
        if not (margins > 0).any():
            raise self.event.none_seen(
                self._seen(),
                "If failures are possible, raise N, or give sampling= a law that reaches them.",
            )
        return self._fit_above(0, g)

    def _scout(self, g: Mixture) -> Mixture:
        """The climb follows the output's slope, and can pass a region by. Look all round once."""
        distance = -ndtri_exp(min(log_sum(self._log_weights(0)[1]) - np.log(self._n), -1))
        spread, root = max(1, distance / 1.8), np.linalg.cholesky(self.law._corr)
        scores = spread * Mixture.centred(self.law._corr).draw(self._n, self.stream)
        # The model is spared inputs far more extreme than those of the failures.
        scores = np.clip(scores, -distance - 2, distance + 2)
        failures = scores[self._margin(self._run(scores)) > 0]
        centres = missed_regions(np.linalg.solve(root, failures.T).T, g, spread)
        if not len(centres):
            return g
        count, d = centres.shape
        weights = np.concatenate([g.weights / 4, np.full(count, 0.75 / count)])
        covs = np.concatenate([g.covs, np.tile(np.eye(d), (count, 1, 1))])
        self._step(g := Mixture(weights, np.vstack([g.means, centres]), covs))
        return self._fit_above(0, g)

    def _run(self, scores: Array) -> Array:
        self._left -= 1
        return self.run(self.law._from_scores(scores * self.law._spread, np.arange(self.law.d)))

    def _step(self, g: Mixture) -> bool:
        """Run a sample of g, and say whether its failures have even weights."""
        points = g.draw(self._n, self.stream)
        y = self._run(points @ np.linalg.cholesky(self.law._corr).T)
        self._laws.append(g)
        self._points.append(points)
        self._outputs.append(y)
        failures = points[self._margin(y) > 0]
        ratios = self._laws[0].logpdf(failures) - g.logpdf(failures)
        size = effective_size(np.exp(ratios - ratios.max(initial=-np.inf)))
        return size > _STEADY * max(len(failures), _FEWEST)

    def _seen(self) -> Array:
        y = np.concatenate(self._outputs)
        return y[np.isfinite(y)]

    def _margin(self, y: Array) -> Array:
        return np.where(np.isfinite(y), self.event.margin(y), -np.inf)

    def _margins(self) -> Array:
        return self._margin(np.concatenate(self._outputs))

    def _log_weights(self, level: float) -> tuple[Array, Array]:
        """The points beyond ``level``, weighted as one sample of the sum of all steps' laws."""
        points = np.concatenate(self._points)[self._margins() > level]
        densities = np.stack([g.logpdf(points) for g in self._laws])
        return points, densities[0] - log_sum(densities)

    def _fit_above(self, level: float, start: Mixture) -> Mixture:
        points, logs = self._log_weights(level)
        return fit_mixture(points, np.exp(logs - logs.max()), start)

    def _unwhitened(self, g: Mixture) -> Mixture:
        root = np.linalg.cholesky(self.law._corr)
        covs = root @ g.covs @ root.T
        return Mixture(g.weights, g.means @ root.T, (covs + covs.swapaxes(1, 2)) / 2)
