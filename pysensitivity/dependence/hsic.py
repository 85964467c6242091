"""``sensiHSIC``."""

from collections.abc import Mapping
from types import MappingProxyType
from typing import TYPE_CHECKING, Any, ClassVar

import numpy as np
import pandas as pd
from scipy.stats import rankdata

from .. import _checks
from .._typing import Array, OnFailed, Rng
from .._warn import warn
from ..core.bootstrap import bootstrap, count_rows
from ..core.display import Section
from ..core.errors import OutputError
from ..core.inputs import Inputs, read_samples
from ..core.limits import check_size
from ..core.outputs import Outputs, is_constant
from ..core.result import records_call
from ..core.tables import ORIGINAL, stack_fields
from ..plotting.indices import plot_indices
from ..random.stream import Stream
from . import hsic_options
from .grams import Gram, stored
from .hsic_estimators import hsic_fields
from .kernels import KERNELS, column_grams, with_defaults
from .output_kernels import OutputKernel, output_kernel
from .sample import SampleAnalysis, as_numbers, warn_if_confounded

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_FIELDS = {
    "no": ["S", "HSICXY"],
    "FO": ["S", "HSICXY", "FO", "denom"],
    "TO": ["S", "HSICXY", "TO", "TO_num", "denom"],
    "both": ["S", "HSICXY", "FO", "TO", "TO_num", "denom"],
}
_TITLES = {
    "S": "R2-HSIC indices",
    "HSICXY": "HSIC indices",
    "FO": "First-order HSIC-ANOVA indices",
    "TO": "Total-order HSIC-ANOVA indices",
}
_ROW_SUMS = 1 << 23  # held at once in the bootstrap


class SensiHSIC(SampleAnalysis):
    """The result of `sensiHSIC`."""

    target: dict[str, Any] | None
    cond: dict[str, Any] | None
    estimator_type: str
    anova: dict[str, Any]
    save_GM: dict[str, bool]
    kernelX: Any
    paramX: Any
    kernelY: Any
    paramY: Any
    HSICXY: pd.DataFrame
    S: pd.DataFrame
    FO: pd.DataFrame
    TO: pd.DataFrame
    TO_num: pd.DataFrame
    denom: pd.DataFrame
    weights: pd.Series

    _max_output_dims: ClassVar[int] = 2

    # The kernels as asked for, so that another tell takes its defaults from its own outputs.
    _asked: dict[str, Any]
    # From sensi: Gram matrices, the fields that describe them, and the outputs behind KY.
    _given: dict[str, Any]
    _points: Array  # what the input kernels are applied to
    _matrices: dict[str, Array]  # the Gram matrices that have been built whole

    @property
    def y(self) -> pd.Series | pd.DataFrame:
        """The outputs; with ``target``, their weights, as in R."""
        y = self.y_raw
        if self.target and self._used is not None:
            kept = self._kept(self._used)
            weights = np.full(len(y), np.nan)
            weights[kept] = self._response(self._used)[:, 0]
            return pd.Series(weights, y.index, name="y")
        return y

    @property
    def y_raw(self) -> pd.Series | pd.DataFrame:
        """The outputs as the model gave them, also with ``target``."""
        return super().y

    @property
    def KX(self) -> Array:
        """The inputs' Gram matrices (n, n, p), read-only. They are built when first read."""
        self._check_saved("KX")
        if "KX" not in self._matrices:
            n, p = self._points.shape
            check_size(n * p, n, "Use fewer rows.", "rows of Gram matrices")
            layers = np.empty((p, n, n))
            for layer, gram in zip(layers, self._input_grams()):
                layer[:] = gram.full()
            self._matrices["KX"] = layers
        return _read_only(np.moveaxis(self._matrices["KX"], 0, 2))

    @property
    def KY(self) -> Array:
        """The output's Gram matrix (n, n), read-only. It is built when first read."""
        self._check_saved("KY")
        if "KY" not in self._matrices:
            self._matrices["KY"] = self._output_gram().full()
        return _read_only(self._matrices["KY"].view())

    def _check_saved(self, name: str) -> None:
        if self._used is None:
            raise self._not_told(name)
        if not self.save_GM[name]:
            raise AttributeError(f"{name} was not kept. Set it to True in save_GM.")

    def _kept(self, outputs: Outputs) -> Array:
        return np.ones(len(self._design), bool) if outputs.kept is None else outputs.kept

    def _response(self, outputs: Outputs) -> Array:
        """What the output kernel is applied to."""
        if self.target is None or is_constant(outputs.values).all():
            return outputs.values
        return hsic_options.event_weights(outputs.values[:, 0], self.target)[:, None]

    def _prepare(self, inputs: Inputs, values: Array) -> tuple[Array, Array]:
        """The points for the input kernels, and the parameters of those."""
        kernels, asked = self._asked["kernelX"], self._asked["paramX"]
        free = [j for j, k in enumerate(kernels) if k.startswith("categ") or "KX" in self._given]
        points = as_numbers(inputs, values, free, ', or give it the kernel "categ" in kernelX')
        parameters = with_defaults(kernels, asked, points)
        if self.anova["obj"] == "no" or "KX" in self._given:
            return points, parameters
        for j in (j for j, k in enumerate(kernels) if KERNELS[k].anova == "uniform"):
            if not self.anova["is_uniform"]:
                points[:, j] = rankdata(points[:, j]) / len(points)
            elif points[:, j].min() < 0 or points[:, j].max() > 1:
                raise ValueError(
                    f"Column {inputs.names[j]!r} of X leaves [0, 1], but its ANOVA kernel is for "
                    'a uniform input on [0, 1]. Add "is_uniform": False to anova to use its ranks.'
                )
        return points, parameters

    def _inputs_on(self, points: Array, parameters: Any, outputs: Outputs) -> list[Gram]:
        if "KX" in self._given:
            return [_restricted(matrix, outputs) for matrix in self._given["KX"]]
        return column_grams(self._asked["kernelX"], np.asarray(parameters), points)

    def _output_on(self, outputs: Outputs) -> OutputKernel:
        kernel, parameters = self._asked["kernelY"], self._asked["paramY"]
        if "KY" in self._given:
            return OutputKernel(_restricted(self._given["KY"], outputs), kernel, parameters)
        y = self._response(outputs)
        if is_constant(y).all():
            ones = np.broadcast_to(1.0, (len(y), len(y)))
            return OutputKernel(stored(ones), kernel, parameters)
        return output_kernel(kernel, parameters, y)

    def _input_grams(self) -> list[Gram]:
        return self._inputs_on(self._points, self.paramX, self._outputs)

    def _output_gram(self) -> Gram:
        if "KY" in self._matrices and isinstance(self._asked["kernelY"], dict):
            return stored(self._matrices["KY"])  # too dear to compute again
        return self._output_on(self._outputs).gram

    def _conditioning(self, y: Array) -> Array:
        if self.cond is None or is_constant(y).all():
            return np.ones(len(y))
        weights = hsic_options.event_weights(y[:, 0], self.cond)
        if not weights.any():
            raise OutputError(
                f"No run meets cond: the outputs go from {y.min():g} to {y.max():g}, and the "
                f"threshold is {self.cond['c']:g}. Move it, or use more rows."
            )
        if weights.min() < 0 < weights.max():
            raise OutputError(
                'cond of type "zeroTh" weighs each run by its output, and these have both signs. '
                "Use another type."
            )
        return weights / weights.mean()

    def _warn_of(self, outputs: Outputs) -> None:
        constant = is_constant(outputs.values)
        if "KY" in self._given:
            y = self._response(outputs)
            if not _same(self._given.get("y", y), y):
                warn(
                    "KY comes from sensi, whose outputs are not these, so the indices describe "
                    'those outputs. To reuse only the inputs\' matrices, pass sensi={"KX": x.KX}.'
                )
        elif constant.all():
            outputs.warn_if_constant()
        elif constant.any() and isinstance(self._asked["kernelY"], list):
            names = [name for name, flat in zip(outputs.axes[0], constant) if flat]
            warn(f"Outputs {names} are constant, so the kernel leaves them out. Drop them.")

    def _estimate(self, outputs: Outputs, stream: Stream) -> dict[str, Any]:
        if (self.target or self.cond) and outputs.values.shape[1] > 1:
            raise OutputError(
                f"target and cond apply to one output, but there are {outputs.values.shape[1]}. "
                "Select the output to analyse."
            )
        points, parameters = self._prepare(*self._sample(outputs))
        inputs, output = self._inputs_on(points, parameters, outputs), self._output_on(outputs)
        weights, names = self._conditioning(outputs.values), self._design.inputs.index
        fields: dict[str, Any] = self._tables(inputs, output.gram, weights, stream)
        if "KY" not in self._given and is_constant(outputs.values).all():
            fields = {name: table * np.nan for name, table in fields.items()}
        elif (undefined := fields["S"][ORIGINAL].isna()).any():
            warn(
                f"The normalised indices of {list(names[undefined])} are NaN: as the kernels see "
                "them, those inputs or the output are constant. Check the kernels' parameters, "
                "and that several runs lie on each side of any threshold."
            )
        if self.cond:
            fields["weights"] = pd.Series(weights, self.X.index[self._kept(outputs)])
        keep = output.matrix is not None and self.save_GM["KY"]
        return fields | {
            "kernelX": self._given.get("kernelX", list(self._asked["kernelX"])),
            "paramX": self._given.get("paramX", pd.Series(parameters, names)),
            "kernelY": self._given.get("kernelY", output.kernel),
            "paramY": self._given.get("paramY", output.parameters),
            "_points": points,
            "_matrices": {"KY": output.matrix} if keep else {},
        }

    def _tables(
        self, inputs: list[Gram], output: Gram, weights: Array, stream: Stream
    ) -> dict[str, pd.DataFrame]:
        wanted, names = _FIELDS[self.anova["obj"]], self._design.inputs.index
        unbiased, anova = self.estimator_type == "U-stat", self.anova["obj"] != "no"

        def statistic(rows: Array) -> Array:
            counts = np.ascontiguousarray((count_rows(rows) * weights).T)
            fields = hsic_fields(inputs, output, counts, unbiased, anova)
            return np.vstack([fields[name] for name in wanted]).T

        n, p = len(weights), len(inputs)
        batch = max(1, _ROW_SUMS // (n * (p + 1) * (1 + anova)))
        table = bootstrap(statistic, n, self.nboot, stream, batch).table(None, self.conf)
        return {
            name: table.iloc[k * p : (k + 1) * p].set_axis([""] if name == "denom" else names)
            for k, name in enumerate(wanted)
        }

    def summary(self) -> pd.DataFrame:
        """Every table of indices, with rows (field, input)."""
        wanted = _FIELDS[self.anova["obj"]]
        return stack_fields({name.replace("_", "."): self[name] for name in wanted})

    def _report(self) -> list[Section]:
        wanted = _FIELDS[self.anova["obj"]]
        return [(f"{title}:", self[name]) for name, title in _TITLES.items() if name in wanted]

    def plot(self, ax: "Axes | None" = None, *, ylim: tuple[float, float] | None = None) -> "Axes":
        """Draw the normalised indices and any ANOVA indices, with their intervals."""
        shown = [name for name in _FIELDS[self.anova["obj"]] if name in ("S", "FO", "TO")]
        return plot_indices({_TITLES[name]: self[name] for name in shown}, ax, ylim, "HSIC index")


def _read_only(view: Array) -> Array:
    view.flags.writeable = False
    return view


def _restricted(matrix: Array, outputs: Outputs) -> Gram:
    return stored(matrix) if outputs.kept is None else stored(matrix).subset(outputs.kept)


def _same(a: Array, b: Array) -> bool:
    return a.shape == b.shape and bool((np.abs(a - b) <= 1e-9 * np.ptp(a, axis=0)).all())


def _borrow(sensi: Any, x: SensiHSIC, values: Array) -> dict[str, Any]:
    """What ``sensi`` supplies."""
    if sensi is None:
        return {}
    if isinstance(sensi, Mapping):
        given: dict[str, Any] = hsic_options.read_matrices(sensi, *values.shape)
        sides = [key[1] for key in given]
        return given | {f + side: "unspecified" for side in sides for f in ("kernel", "param")}
    if not isinstance(sensi, SensiHSIC):
        raise TypeError(
            "sensi must be a result of sensiHSIC, or a dict of Gram matrices KX and KY; got "
            f"{type(sensi).__name__}."
        )
    outputs = sensi._outputs
    saved = {key: sensi[key] for key, kept in sensi.save_GM.items() if kept}
    given = hsic_options.read_matrices(saved, *values.shape)
    for side in (key[1] for key in saved):
        kernel, parameter = f"kernel{side}", f"param{side}"
        given |= {kernel: sensi[kernel], parameter: sensi[parameter]}
        ours, theirs = ((r._asked[kernel], r._asked[parameter].tolist()) for r in (x, sensi))
        default = set(ours[0]) <= {"rbf", "rbf_anova"} and np.isnan(ours[1]).all()
        if not default and str(ours) != str(theirs):
            warn(f"K{side} comes from sensi, so {kernel} and {parameter} are not used.")
    if "KY" in given:
        given["y"] = sensi._response(outputs)
    if "KX" in given and not _same(sensi._sample(outputs)[1], values):
        warn("KX comes from sensi, whose X is not this one, so the indices describe that sample.")
    named = isinstance(given.get("kernelX"), list)
    if named and x.anova["obj"] != "no" and not all(KERNELS[k].anova for k in given["kernelX"]):
        raise ValueError(
            f"The ANOVA indices need ANOVA kernels, but sensi has {given['kernelX']}. "
            "Leave sensi out."
        )
    return given


def _settle_conflicts(x: SensiHSIC) -> None:
    if x.target and x.cond:
        warn("target and cond exclude each other, and target decides. Give only one.")
        x.cond = None
    if x.cond and x.estimator_type == "U-stat":
        warn('Conditional indices have no U-statistic, so this uses estimator_type="V-stat".')
        x.estimator_type = "V-stat"
    if x.cond and x.anova["obj"] != "no":
        warn("Conditioning makes the inputs dependent, so there are no ANOVA indices. Drop anova.")
        x.anova = hsic_options.read_anova(None)


def _warn_of_bandwidths(x: SensiHSIC, inputs: Inputs, parameters: Array) -> None:
    """R takes the default bandwidth from the values, even where the kernel is on the ranks."""
    if x.anova["obj"] == "no" or x.anova["is_uniform"] or "KX" in x._given:
        return
    rules = np.array([KERNELS[name].parameter == "bandwidth" for name in x._asked["kernelX"]])
    unsuited = rules & np.isnan(x._asked["paramX"]) & ((parameters < 0.03) | (parameters > 3))
    if unsuited.any():
        warn(
            f"The default bandwidths of {list(inputs.index[unsuited])} are in the units of X, as "
            "in R, but their kernels apply to ranks in [0, 1]. Give paramX=0.29, or use sobolev1."
        )


@records_call
def sensiHSIC(
    model: Any = None,
    X: Any = None,
    target: Mapping[str, Any] | None = None,
    cond: Mapping[str, Any] | None = None,
    kernelX: Any = "rbf",
    paramX: Any = None,
    kernelY: Any = "rbf",
    paramY: Any = None,
    estimator_type: str = "V-stat",
    nboot: int = 0,
    conf: float = 0.95,
    anova: Mapping[str, Any] = MappingProxyType({"obj": "no", "is.uniform": True}),
    sensi: "SensiHSIC | Mapping[str, Any] | None" = None,
    save_GM: Mapping[str, bool] = MappingProxyType({"KX": True, "KY": True}),
    *,
    rng: Rng = None,
    on_failed: OnFailed = "raise",
    **kwargs: Any,
) -> SensiHSIC:
    """The dependence of the output on each input, by the Hilbert-Schmidt independence criterion.

    The rows must be independent draws. The inputs may depend on each other, except for the ANOVA
    indices. The cost is one run a row; time grows as the square of the number of rows.

    Parameters
    ----------
    model : callable or object with ``predict``, optional
        Returns one value, or a row of values, a run. Without it, call `tell` with the outputs.
    X : DataFrame or 2-D array
        The sample. A column of text needs the kernel ``"categ"`` or ``"categ_anova"``.
    target : dict, optional
        Analyse ``weightTSA(y, c, upper, type, param)`` instead of the output. Only ``c`` is
        required. The default type, ``"indicTh"``, goes with ``kernelY="categ"``.
    cond : dict, optional
        Weigh the rows by `weightTSA` of the output. The default type is ``"exp1side"``.
    kernelX : str, list or dict by input
        With a bandwidth, by default the standard deviation: ``"rbf"``, ``"laplace"``,
        ``"matern3"``, ``"matern5"``, each also with ``_anova``; ``"raquad"``, ``"invmultiquad"``,
        ``"exp"``. With a parameter that defaults to 1: ``"dcov"`` (exponent), ``"KA"`` (degree),
        ``"sob_hd"`` (weight). With none: ``"linear"``, ``"linear_anova"``, ``"sobolev1"`` to
        ``"sobolev3"``. For categories: ``"categ"`` and ``"categ_anova"``, where parameter 1
        instead of 0 divides by the size of the category.
    paramX : float, list or dict by input, optional
        The kernels' parameters. None or NaN gives the default.
    kernelY : str, list or dict
        One of those kernels, or one an output, multiplied together. For curves, a dict:
        ``{"method": "GAK"}``, ``{"method": "DTW", "fam": "rbf"}``, or ``{"method": "PCA"}`` with
        ``data_centering`` and ``data_scaling`` (True), ``fam`` (``"rbf"``), ``expl_var`` (0.95) or
        ``PC``, ``combi`` (``"sum"`` or ``"prod"``), and the ``position`` of the components'
        shares of variance (``"intern"``, ``"extern"`` or ``"nowhere"``).
    paramY : float or list, optional
        As ``paramX``. For GAK, ``[bandwidth, window]``.
    estimator_type : {"V-stat", "U-stat"}
        The first is never negative; the second is unbiased.
    nboot : int
        Bootstrap replicates.
    conf : float
        Confidence level.
    anova : dict
        ``obj`` is ``"no"``, ``"FO"`` (first order), ``"TO"`` (total) or ``"both"``. The inputs
        must be uniform on [0, 1] or categorical; ``"is_uniform": False`` uses their ranks.
    sensi : result or dict, optional
        An earlier result whose Gram matrices are reused, or your own: ``KX`` of shape (n, n, p),
        ``KY`` of shape (n, n), or both.
    save_GM : dict
        Whether the result offers ``KX`` and ``KY``.
    rng : int or numpy.random.Generator, optional
        A private R stream with that seed, or a NumPy generator.
    on_failed : {"raise", "drop"}
        Whether NaN or inf is an error, or drops that row.
    **kwargs
        Passed to the model.

    Returns
    -------
    result
        ``HSICXY``, the indices; ``S``, the same normalised to [0, 1]; with ``anova``, ``FO``,
        ``TO``, ``TO_num`` and ``denom``; with ``cond``, ``weights``; ``kernelX``, ``paramX``,
        ``kernelY`` and ``paramY`` as used; ``KX``, ``KY``, ``X`` and ``y``. With ``target``, ``y``
        holds the weights and ``y_raw`` the outputs.

    See Also
    --------
    testHSIC : Which of the indices are significant.

    Notes
    -----
    ``KX`` and ``KY`` take no memory until they are read. A value that R would replace with a
    default, such as a negative bandwidth, is an error.

    References
    ----------
    Gretton, Bousquet, Smola and Schoelkopf (2005), Algorithmic Learning Theory, 63-77.

    Da Veiga (2015), Journal of Statistical Computation and Simulation 85, 1283-1305.

    Da Veiga (2021), arXiv:2101.05487.

    Marrel and Chabridon (2021), Reliability Engineering and System Safety 214, 107711.

    Examples
    --------
    >>> X = ps.runif((300, 8), rng=1)
    >>> ps.sensiHSIC(ps.sobol_fun, X).S["original"].nlargest(2).index.tolist()
    ['X1', 'X2']
    """
    x = SensiHSIC(model, kwargs, rng, on_failed)
    x.estimator_type = _checks.choice(estimator_type, "estimator_type", ("V-stat", "U-stat"))
    inputs, (values,) = read_samples({"X": X}, min_rows=4)
    x.nboot, x.conf = _checks.replicates(nboot), _checks.fraction(conf)
    x.target = hsic_options.read_event(target, "target", "indicTh")
    x.cond = hsic_options.read_event(cond, "cond", "exp1side")
    x.anova, x.save_GM = hsic_options.read_anova(anova), hsic_options.read_save(save_GM)
    _settle_conflicts(x)
    own = isinstance(sensi, Mapping) and sensi.get("KX") is not None
    kernelX, paramX = hsic_options.read_input_kernels(
        kernelX, paramX, inputs.names, x.anova["obj"] != "no" and not own
    )
    kernelY, paramY = hsic_options.read_output_kernel(
        kernelY, paramY, x.target, bool(x.target or x.cond)
    )
    x._asked = {"kernelX": kernelX, "paramX": paramX, "kernelY": kernelY, "paramY": paramY}
    vars(x).update(x._asked)
    x._given = _borrow(sensi, x, values)
    points, parameters = x._prepare(inputs, values)
    warn_if_confounded(inputs, points)
    _warn_of_bandwidths(x, inputs, parameters)
    return x._start_on(X, inputs, values)
