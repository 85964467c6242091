"""``GaussianCopula``."""

from collections.abc import Hashable
from typing import Any

from .._typing import Correlations, InputLaws
from .marginals import Marginal, as_marginal
from .study_inputs import Inputs


class GaussianCopula(Inputs, saved="GaussianCopula"):
    """Inputs with any continuous marginals, whose normal scores are jointly Gaussian.

    ``Xall`` samples, ``Xset`` samples conditionally, and ``logpdf`` gives joint and marginal log
    densities. `shapleyPermEx` and `shapleyPermRand` draw from ``Xall`` and ``Xset`` in bulk.
    It is an `Inputs` whose laws are all continuous.

    Parameters
    ----------
    marginals : dict or list
        One continuous ``scipy.stats`` law an input: frozen, such as ``stats.norm(0, 1)``, or of
        the newer kind, such as ``stats.Normal()``. The keys of a dict name the inputs.
    corr : 2-D array, DataFrame or dict, optional
        Correlations of the *normal scores*; by default the inputs are independent. A DataFrame is
        aligned by name. A dict such as ``{("w", "h"): -0.55}`` lists the pairs that are not 0.
        For a Spearman correlation r, give ``2 sin(pi r / 6)``.

    Notes
    -----
    Both tails are as accurate as the marginal's own ``cdf`` and ``sf``, out to 37 deviations.

    Examples
    --------
    >>> from scipy import stats
    >>> law = ps.GaussianCopula({"a": stats.expon(), "b": stats.uniform()}, {("a", "b"): 0.5})
    >>> law.Xall(2, rng=1).round(4)
            a       b
    0  0.3405  0.5061
    1  0.4257  0.9074
    >>> law.logpdf([2.0], "a").round(6)
    array([-2.])
    """

    _argument = "marginals"

    def __init__(self, marginals: InputLaws, corr: Correlations | None = None) -> None:
        super().__init__(marginals, corr)

    def _read_law(self, law: Any, name: Hashable) -> Marginal:
        return as_marginal(law, name=f"The marginal of {name!r}")

    def _title(self) -> str:
        return "GaussianCopula" if self._tied.any() else "GaussianCopula of independent inputs"
