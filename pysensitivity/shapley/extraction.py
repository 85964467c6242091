"""``extract``."""

import pandas as pd

from .knn import ShapleyKnn
from .knn_multi_output import SobolShapKnn


def extract(x: ShapleyKnn | SobolShapKnn) -> dict[str, pd.DataFrame]:
    """First-order and total Sobol' indices that were estimated on the way to Shapley effects.

    It costs no run and no search.

    Parameters
    ----------
    x : result
        From `shapleysobol_knn` or `sobolshap_knn`, with ``U=None``.

    Returns
    -------
    dict
        For `shapleysobol_knn`, ``"Sobol"`` and ``"Sobol.tot"``, with one row an input; the total
        is 1 less the closed index of the other inputs. For `sobolshap_knn`, ``"S"`` and ``"T"``,
        with one row an output; the total is the estimated closed index of all inputs less that of
        the others.

    Notes
    -----
    With random permutations R gives the indices of `shapleysobol_knn` to the wrong inputs. Here
    they are the right ones, and NaN with a warning for a subset that no permutation reached.

    References
    ----------
    Broto, Bachoc and Depecker (2020), SIAM/ASA Journal on Uncertainty Quantification 8, 693-716.

    Examples
    --------
    >>> X = ps.rnorm((3000, 2))
    >>> x = ps.shapleysobol_knn(lambda X: X @ [1, 2], X, n_knn=5)
    >>> ps.extract(x)["Sobol.tot"].round(1)
        Total Sobol
    X1          0.2
    X2          0.8
    """
    if not isinstance(x, ShapleyKnn | SobolShapKnn):
        raise TypeError(
            "extract needs Shapley effects from shapleysobol_knn or sobolshap_knn, called with "
            f"U=None; got {type(x).__name__}."
        )
    return x.extract()
