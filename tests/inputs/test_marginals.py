import numpy as np
import pytest
from scipy import stats

from pysensitivity.inputs.marginals import as_marginal


@pytest.mark.parametrize(
    ("law", "parameters", "median"),
    [
        ("qunif", {"min": 2, "max": 6}, 4),
        ("norm", [3, 2], 3),
        ("qexp", {"rate": 2}, np.log(2) / 2),
        ("gamma", {"shape": 1, "rate": 2}, np.log(2) / 2),
        ("qlnorm", {"meanlog": 1}, np.e),
        (stats.norm(3), None, 3),
        (stats.norm, {"loc": 3}, 3),
    ],
)
def test_parameters_mean_what_they_do_at_their_source(law, parameters, median):
    assert as_marginal(law, parameters).ppf(0.5) == pytest.approx(median)


@pytest.mark.parametrize(
    ("law", "parameters", "message"),
    [
        ("nrom", None, "not known"),
        ("norm", {"loc": 1}, "mean"),
        ("norm", {"sd": -1}, "invalid"),
        (stats.poisson(1), None, "continuous"),
    ],
)
def test_bad_laws(law, parameters, message):
    with pytest.raises((ValueError, TypeError), match=message):
        as_marginal(law, parameters)
