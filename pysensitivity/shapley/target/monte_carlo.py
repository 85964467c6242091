"""``shapleyTarget``."""

from typing import Any, Literal, Self

import numpy as np
import pandas as pd

from ... import _checks
from ..._state import stored, unsaved
from ..._typing import Array, OnFailed, Rng
from ..._warn import warn
from ...core.analysis import Analysis
from ...core.design import ArrayDesign
from ...core.display import Section
from ...core.errors import OutputError
from ...core.evaluation import evaluate
from ...core.limits import check_size
from ...core.outputs import Outputs, read_outputs
from ...core.result import records_call
from ...inputs.gaussian import GaussianScores
from ...random.state import drawing_from
from ...random.stream import Stream
from .cross_entropy import FEWEST_RUNS, Search
from .design import draw_design
from .effects import TargetEffects
from .estimators import from_units
from .event import FailureEvent
from .layout import Layout, fewest_runs, inner_size, plan, read_aggregation
from .mixture import Mixture
from .sampler import Sampler
from .score_mixture import ScoreMixture, check_law


class ShapleyTarget(TargetEffects, Analysis, saved="ShapleyTarget"):
    """The result of `shapleyTarget`."""

    Ni: int
    fit_X: pd.DataFrame
    fit_y: pd.Series

    _law: GaussianScores | None = unsaved("law")
    _given: GaussianScores | ScoreMixture | None = unsaved("given")  # g, if not on f's scores
    _mixture: Mixture | None = stored("mixture")  # g, if it is
    _layout: Layout = stored("layout")
    _log_ratios: Array = stored("log_ratios")
    _log_held: Array = stored("log_held")

    @property
    def sampling(self) -> ScoreMixture | GaussianScores | None:
        """The law that ``X`` was drawn from; None without importance sampling."""
        if self._mixture is None:
            return self._given
        return ScoreMixture._of(self._law, self._design.inputs, self._mixture)

    def _units(self) -> Array:
        whole = self._layout.perms is not None
        return np.repeat(self._layout.owners() if whole else range(len(self._log_held)), self.Ni)

    def _warn_of(self, outputs: Outputs) -> None:
        if self._is_flat(outputs.values[:, 0]):
            outputs.warn_if_constant()

    def _estimate(self, outputs: Outputs, stream: Stream) -> dict[str, Any]:
        y = outputs.values[:, 0]
        if not self._is_flat(y):
            self._check_both_seen(y, 'Raise N, or let sampling="cross-entropy" find the failures.')
        kept = np.ones(len(self._design), dtype=bool) if outputs.kept is None else outputs.kept
        failed = np.zeros(len(kept), dtype=bool)
        failed[kept] = self._event.margin(y) > 0
        log_weights = np.where(failed.reshape(-1, self.Ni), self._log_ratios, -np.inf)
        found = from_units(self._layout, log_weights, self._log_held, kept[:: self.Ni])
        if not np.isfinite(found.gains.variance).all():
            raise OutputError(
                "Runs that gave NaN or inf leave a subset of the inputs with fewer than two "
                "sampling units. Rerun them and call tell again."
            )
        return self._fields(found, self._design.inputs, y, np.exp(log_weights.ravel()[kept]))

    def _sections(self) -> list[Section]:
        sections = super()._sections()
        if len(self.fit_y):
            sections[0] = (sections[0][0], f"{sections[0][1]}, after {len(self.fit_y)} to fit g")
        return sections

    def _search(self, law: GaussianScores, N: int) -> Mixture:
        """Fit g, and keep the runs that it took."""
        points, outputs = [np.empty((0, law.d))], [np.empty(0)]

        def run(scores: Array) -> Array:
            values = law._from_scores(scores * law._spread, np.arange(law.d))
            design = ArrayDesign(law._inputs, values)
            with drawing_from(self._rng):
                y = evaluate(self.model, design, self._kwargs, f"cross-entropy {len(points)}")
            received = read_outputs(y, len(values))
            points.append(values)
            outputs.append(received.values[:, 0])
            if self._on_failed == "raise" or received.failed().all():
                Outputs(np.concatenate(outputs)[:, None], []).check_finite(
                    "They were to fit the sampling law. Repair the model"
                    + (', or pass on_failed="drop".' if self._on_failed == "raise" else ".")
                )
            return outputs[-1]

        try:
            search = Search(law._corr, self._event, run, self._stream, N)
            mixture = search.fit()
        except Exception as error:
            self._keep_fit(law, np.concatenate(points), np.concatenate(outputs))
            vars(error).update(X=self.fit_X, y=self.fit_y)
            error.add_note("The runs made so far are in this error's .X and .y.")
            raise
        self._keep_fit(law, np.concatenate(points), np.concatenate(outputs))
        if lost := np.count_nonzero(~np.isfinite(self.fit_y)):
            warn(f"The sampling law was fitted without {lost} runs that gave NaN or inf.")
        if search.doubt:
            warn(f"{search.doubt}, so part of the failure region may be missed. Raise N.")
        return mixture

    def _keep_fit(self, law: GaussianScores, values: Array, y: Array) -> None:
        self.fit_X, self.fit_y = law._inputs.frame(values), pd.Series(y, name="y")

    def _draw(self, law: GaussianScores, sampling: Any, N: int, how: str, n_perm: Any) -> Self:
        fits = isinstance(sampling, str) and sampling == "cross-entropy"
        N = _read_budget(N, law.d, fewest_runs(law.d, self.Ni, how, n_perm), fits)
        if not fits:
            sampler = Sampler.read(law, sampling, '"cross-entropy", ')
            self._keep_fit(law, np.empty((0, law.d)), np.empty(0))
        elif self.model is None:
            raise ValueError(
                "Fitting the sampling law needs the model. With model=None, pass sampling= a law, "
                "such as a ps.ScoreMixture or an earlier x.sampling, or None to sample the inputs."
            )
        else:
            sampler = Sampler.on_scores(law, self._search(law, N))
        self._weighted = not sampler.is_plain
        self._mixture = sampler.mixture if self._weighted and sampler.base is law else None
        self._given = None if sampler.base is law or isinstance(sampling, str) else sampling
        self._layout = plan(N - len(self.fit_y), law.d, self.Ni, how, n_perm, self._stream)
        self.aggregation = "subsets" if self._layout.perms is None else "permutations"
        design, self._log_ratios, self._log_held = draw_design(sampler, self._layout, self._stream)
        self.runs = len(self.fit_y) + len(design)
        return self._start(design)


@records_call
def shapleyTarget(
    model: Any = None,
    inputs: GaussianScores | None = None,
    threshold: float | None = None,
    N: int = 20_000,
    *,
    failure: Literal["above", "below"] = "above",
    sampling: Literal["cross-entropy"] | ScoreMixture | GaussianScores | None = "cross-entropy",
    estimator: Literal["pick-freeze", "double-mc"] = "pick-freeze",
    Ni: int | None = None,
    aggregation: Literal["auto", "subsets", "permutations"] = "auto",
    n_perm: int | None = None,
    conf: float = 0.95,
    rng: Rng = None,
    on_failed: OnFailed = "raise",
    **kwargs: Any,
) -> ShapleyTarget:
    """Target Shapley effects: each input's share in whether the system fails.

    The effects share the variance of the failure indicator among the inputs, and sum to 1. The
    inputs may be correlated. Importance sampling draws the runs from a law g that fails often and
    weights them back to the inputs' law f, so a failure may be as rare as one in a million. The
    cost is at most ``N`` runs, those that fit g included.

    Parameters
    ----------
    model : callable or object with ``predict``, optional
        Returns one value a run. Without it, give ``sampling``, run ``x.X`` and call `tell`.
    inputs : GaussianCopula or MultivariateNormal
        The law f.
    threshold : float
    N : int
        The budget of model runs.
    failure : {"above", "below"}
        The side of ``threshold`` on which an output is a failure. Equality is not one.
    sampling : "cross-entropy", ScoreMixture, GaussianCopula, MultivariateNormal or None
        The law g. By default it is fitted, with a component for each failure region found. Pass
        ``x.sampling`` to reuse a fit, or None for no importance sampling.
    estimator : {"pick-freeze", "double-mc"}
    Ni : int, optional
        The inner sample size of double Monte Carlo; 3 by default.
    aggregation : {"auto", "subsets", "permutations"}
        Visit all subsets of the inputs, or those along random permutations. ``"auto"`` takes the
        subsets for up to 12 inputs, if ``N`` is ample for them.
    n_perm : int, optional
        The number of random permutations. By default, as many as ``N`` allows, up to 20,000.
    conf : float
        The level of the intervals.
    rng : int or numpy.random.Generator, optional
        A private R stream with that seed, or a NumPy generator.
    on_failed : {"raise", "drop"}
        Whether a run that gives NaN or inf is an error, or is dropped with those it is compared
        with. Such a run does not count as a failure of the system.
    **kwargs
        Passed to the model.

    Returns
    -------
    result
        Tables ``Shapley`` and ``closed``, the closed Sobol' indices of the indicator (with
        permutations, only those of one input and of all but one). ``probability`` and
        ``probability_error``; the indicator's variance ``V``; the count of ``failures`` in ``X``
        and their effective sample size ``ess``; ``runs``; ``sampling``; ``X`` and ``y``; and
        ``fit_X`` and ``fit_y``, the runs that fitted g. ``confint(conf)`` gives other levels.

    Raises
    ------
    OutputError
        If no run fails, or all do.

    Notes
    -----
    R has no counterpart. A failure region that g never reaches is missed, and the errors cannot
    show it: if you know of separate regions, compare with ``x.sampling.means``.

    References
    ----------
    Demange-Chryst, Bachoc and Morio (2022), Shapley effect estimation in reliability-oriented
    sensitivity analysis with correlated inputs by importance sampling, arXiv:2202.12679.

    Examples
    --------
    >>> f = ps.MultivariateNormal([0, 0, 0], np.diag([4, 1, 1]))
    >>> x = ps.shapleyTarget(lambda X: X.sum(axis=1), f, 11.6, N=20_000, rng=1)
    >>> x.Shapley["original"].round(1).tolist()
    [0.4, 0.3, 0.3]
    >>> f"{x.probability:.0e}"
    '1e-06'
    """
    _checks.required(inputs=inputs, threshold=threshold)
    _checks.choice(on_failed, "on_failed", ("raise", "drop"))
    law, event = check_law(inputs), FailureEvent.read(threshold, failure)
    options = dict(law=law, event=event, Ni=inner_size(estimator, Ni), estimator=estimator)
    x = ShapleyTarget(model, kwargs, rng, on_failed, conf=conf, **options)
    return x._draw(law, sampling, N, *read_aggregation(aggregation, n_perm, law.d, 2))


def _read_budget(N: Any, d: int, least: int, fits: bool) -> int:
    # The fit may take half.
    least = max(2 * least, FEWEST_RUNS) if fits else least
    if _checks.count(N, "N") < least:
        raise ValueError(
            f"N={N} is too small: these options need at least {least:,} runs for {d} inputs. "
            'Raise N. The fewest are needed with a given sampling law and aggregation="auto".'
        )
    check_size(N, d, "Lower N.")
    return int(N)
