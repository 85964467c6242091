"""The result of ``sobolIndices`` and ``sobolFromData``."""

from collections.abc import Hashable
from typing import Any, ClassVar, Self

import numpy as np
import pandas as pd

from ... import _checks
from ..._state import checked, stored
from ..._typing import Array
from ..._warn import warn
from ...core.design import ArrayDesign
from ...core.display import Section
from ...core.errors import OutputError
from ...core.given_sample import SampleAnalysis
from ...core.indices import Indices
from ...core.influence import kurtosis_of, warn_if_too_few
from ...core.intervals import Uncertainty
from ...core.limits import check_size
from ...core.outputs import Outputs, is_constant
from ...core.tables import HIGH, LOW, ORIGINAL, stack_fields
from ...formulas.labels import joined, subsets_of_size
from ...inputs.space import Space
from ...inputs.study_inputs import Inputs
from ...metamodels import Metamodel, margin_of
from ...random.stream import Stream
from . import cautions
from .from_metamodel import Laws, least_runs, metamodel_shares
from .from_pairs import LEAST_UNITS, pick_freeze_shares
from .layout import Layout
from .plan import Plan
from .sample_laws import jackknifed_laws, sample_margins
from .shares import Lopsided, Shares, aggregated
from .surrogate import Surrogate

_TITLES = {"S": "First-order indices", "T": "Total indices"}
_DEPENDENT_TITLES = {
    "Shapley": "Shapley effects",
    "S": "First-order indices, with what correlated inputs share",
    "T": "Total indices, without what correlated inputs share",
}
_PAIRS_SHOWN, _DECIMALS = 5, 4


class SobolIndices(SampleAnalysis, Indices, saved="SobolIndices"):
    """See `sobolIndices`."""

    method: str = checked(_checks.choice, ("auto", "pick-freeze"))
    conf: float = checked(_checks.fraction)
    inputs: Inputs | None
    S: pd.DataFrame
    T: pd.DataFrame
    S2: pd.DataFrame
    Shapley: pd.DataFrame
    aggregate: pd.DataFrame
    Q2: float | pd.Series
    noise: float | pd.Series
    metamodel: Surrogate

    _layout: Layout = stored("layout")
    _plan: Plan = stored("plan")  # of the runs after those that the user brought
    _shares: list[Shares] = stored("shares")
    _doubts: list[str] = stored("doubts")

    _max_output_dims: ClassVar[int] = 2
    _unit_name: ClassVar[str] = "sampled points"
    _min_units: ClassVar[int] = LEAST_UNITS
    _unfinished = False  # whether more runs follow, so that a doubt would be premature

    @property
    def runs(self) -> int:
        """The number of rows of ``X``."""
        return len(self._design)

    def extend(self, runs: int, *, tol: float | None = None) -> Self:
        """Add ``runs`` runs to those made, and estimate again. It updates ``x`` and returns it.

        With ``tol``, it stops once no interval is wider. Without a model, as after `load`, the new
        rows are ``x.missing()``, and `tell` takes their outputs; or set ``x.model`` first.
        """
        runs, tol = _checks.count(runs, "runs"), self._checked_tol(tol)
        if self.inputs is None:
            raise ValueError("New runs need the inputs' laws. Give sobolFromData its inputs=.")
        self._check_size(self.runs + runs)
        with self._noting():
            return self._add(runs) if tol is None else self._narrow(tol, self.runs + runs)

    def _checked_tol(self, tol: float | None) -> float | None:
        if tol is not None and self.model is None:
            raise ValueError(
                "tol needs a model to run. Without one, look at x.confint() and call x.extend."
            )
        return None if tol is None else _checks.fraction(tol, "tol")

    def _check_size(self, runs: int) -> None:
        check_size(runs, len(self._layout.columns), "Ask for fewer runs.")

    def _begin(self, plan: Plan, first: int, most: int, tol: float | None) -> Self:
        self._check_size(most)
        self._plan, self._unfinished = plan.grown(first), tol is not None
        try:
            nothing = np.empty((0, len(self._layout.columns)))
            self._start(ArrayDesign(self._layout.columns, self._planned(self._plan, nothing)))
        finally:
            self._unfinished = False
        return self if tol is None else self._narrow(tol, most)

    def _planned(self, plan: Plan, known: Array) -> Array:
        assert self.inputs is not None
        return plan.values(Space(self.inputs), known)

    def _add(self, runs: int) -> Self:
        before, columns = self._plan, self._layout.columns
        if self.method == "auto" and self._frame is not None:
            # A fit takes the points as they were run, rounded or not.
            self._design, self._frame = ArrayDesign(columns, self._points()), None
        given, planned = np.split(self._design.array(), [self.runs - len(before.source)])
        plan = before.grown(runs)
        design = ArrayDesign(columns, np.vstack([given, self._planned(plan, planned)]))
        self._plan = plan
        try:
            return self._grow(design)
        finally:
            if self._design is not design:
                self._plan = before

    def _points(self) -> Array:
        """The values of ``X`` as it now stands, checked against the laws."""
        values = self._design.array().copy()
        if self._frame is not None:
            reader = self._layout if self.inputs is None else Space(self.inputs)
            values[:, self._layout.positions] = reader.values(self._frame)
        return values

    def _narrow(self, tol: float, most: int) -> Self:
        self._unfinished = True
        try:
            while self.runs < most and (self._used is None or self._widest() > tol):
                # Pick-freeze is at its best on a power of 2.
                step = self.runs // 2 if self.method == "auto" else self.runs
                self._add(min(step, most - self.runs))
        finally:
            self._unfinished = False
        self._caution(self._doubts, self._outputs)
        if self._widest() > tol:
            cautions.of_width(self._widest(), tol, self.runs)
        return self

    def _widest(self) -> float:
        table = self.confint(self.conf)
        return float((table[HIGH] - table[LOW]).fillna(0).max())

    def _units(self) -> Array:
        return np.arange(self.runs) if self.method == "auto" else self._plan.units()

    def _rows(self) -> dict[str, list[Hashable]]:
        """The fields of indices, and their rows."""
        names = list(self._layout.groups)
        rows = dict.fromkeys(self._titles(), names)
        if self.method == "auto" and not self._layout.dependent:
            rows["S2"] = joined(names, subsets_of_size(len(names), 2))
        return rows

    def _estimate(self, outputs: Outputs, stream: Stream) -> dict[str, Any]:
        kept = np.ones(self.runs, dtype=bool) if outputs.kept is None else outputs.kept
        counts = {name: len(rows) for name, rows in self._rows().items()}
        if self.method == "auto":
            shares, fields = self._by_metamodel(outputs, kept, counts)
        else:
            fields, source = {"_doubts": []}, self._plan.source[kept]
            shares = [pick_freeze_shares(y, source, self._plan.unit) for y in outputs.values.T]
        for name, each in self._bounds(shares, outputs).items():
            fields[name] = each.table(self.conf)
        if outputs.axes:
            whole = self._bounds([aggregated(shares)], None)
            fields["aggregate"] = stack_fields({n: u.table(self.conf) for n, u in whole.items()})
        if not self._unfinished:
            self._caution(fields["_doubts"], outputs)
        return fields | {"_shares": shares, "noise": _by_output([s.noise for s in shares], outputs)}

    def _caution(self, doubts: list[str], outputs: Outputs) -> None:
        for doubt in doubts:
            warn(doubt)
        if self.method == "pick-freeze" and not is_constant(outputs.values).all():
            points = len(outputs.values) // self._plan.unit
            warn_if_too_few(kurtosis_of(outputs.values), points, self._unit_name, self.runs)

    def _by_metamodel(
        self, outputs: Outputs, kept: Array, counts: dict[str, int]
    ) -> tuple[list[Shares], dict[str, Any]]:
        layout = self._layout
        X = self._points()[kept][:, layout.positions]
        if len(X) < least_runs(X.shape[1]):
            raise OutputError(
                f"Failed runs leave {len(X)}, but {X.shape[1]} inputs need at least "
                f"{least_runs(X.shape[1])}. Rerun x.missing(), or add runs with x.extend."
            )
        rivals: list[Laws] = []
        if self.inputs is None:
            margins, rivals = sample_margins(X, layout), jackknifed_laws(X, layout)
        else:
            margins = [margin_of(law) for law in Space(self.inputs).laws]
        own = self.runs == len(self._plan.source)
        doubts = [] if own else cautions.of_sample(X, layout, margins, self.inputs is not None)
        doubts += cautions.of_laws(layout, margins)
        shares, fits = [], list[Metamodel | float]()
        for y, constant in zip(outputs.values.T, is_constant(outputs.values)):
            found = (
                (Shares.undefined(counts), float(y[0]))
                if constant
                else metamodel_shares(X, y, layout, margins, counts, rivals)
            )
            shares.append(found[0])
            fits.append(found[1])
        q2 = [fit.q2 if isinstance(fit, Metamodel) else np.nan for fit in fits]
        return shares, {
            "Q2": _by_output(q2, outputs),
            "metamodel": Surrogate(layout, fits, outputs.axes),
            "_doubts": doubts + cautions.of_fits(shares, q2, outputs),
        }

    def _bounds(self, shares: list[Shares], outputs: Outputs | None) -> dict[str, Uncertainty]:
        found: dict[str, Uncertainty] = {}
        for name, rows in self._rows().items():
            index = pd.Index(rows, tupleize_cols=False)
            if outputs is not None:
                index = outputs.stack([pd.DataFrame(index=index)] * len(shares)).index
            found[name] = Lopsided.of(index, np.hstack([one.fields[name] for one in shares]))
        return found

    def _uncertainty(self) -> dict[str, Uncertainty]:
        fields = self._bounds(self._shares, self._outputs)
        return {name: each for name, each in fields.items() if len(each.index)}

    def _ranking(self) -> pd.DataFrame:
        return self._uncertainty()["Shapley" if self._layout.dependent else "T"].table(0.95)

    def _titles(self) -> dict[str, str]:
        return _DEPENDENT_TITLES if self._layout.dependent else _TITLES

    def _report(self) -> list[Section]:
        several, sections = bool(self._outputs.axes), list[Section]()
        if self.method == "auto":
            sections.append(("Q2 of the metamodel, by cross-validation:", np.round(self.Q2, 6)))
        if np.nansum(self.noise):
            sections.append(("Share of the variance that is noise:", np.round(self.noise, 4)))
        if self._layout.dependent:
            sections.append(("", cautions.WHY_SHAPLEY))
        tables = {title: self[name] for name, title in self._titles().items()}
        if several:
            tables["Aggregated over the outputs"] = self.aggregate.loc[list(self._titles())]
        elif "S2" in self._rows():
            largest = self.S2.nlargest(_PAIRS_SHOWN, ORIGINAL)
            tables["Largest interactions of pairs"] = largest[largest[ORIGINAL] >= 0.001]
        sections += [(f"{t}:", table.round(_DECIMALS)) for t, table in tables.items() if len(table)]
        return sections + [("Caution:", doubt) for doubt in self._doubts]


def _by_output(values: list[float], outputs: Outputs) -> float | pd.Series:
    return pd.Series(values, outputs.labels, dtype=float) if outputs.axes else float(values[0])
