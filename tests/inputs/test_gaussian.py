import numpy as np
import pandas as pd
import pytest

import pysensitivity as ps

LAW = ps.MultivariateNormal([1, 2], [[4, 1.2], [1.2, 1]], names=["a", "b"])


def test_conditional_moments():
    draws = LAW.Xset(50_000, "a", [1], [3.0])
    assert draws.mean() == pytest.approx(1 + 1.2, abs=0.03)
    assert draws.var() == pytest.approx(4 - 1.2**2, rel=0.03)


def test_labelled_parameters_are_aligned():
    law = ps.MultivariateNormal(LAW.mean, LAW.cov.iloc[::-1, ::-1])
    pd.testing.assert_frame_equal(law.Xall(3, rng=1), LAW.Xall(3, rng=1))


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: LAW.Xset(1, [2]), "positions start at 0"),
        (lambda: LAW.Xset(1, [0], [0], [1]), "also in Sjc"),
        (lambda: LAW.Xset(1, [0], [1], [1, 2]), "2 values"),
        (lambda: ps.MultivariateNormal([0, 0], [[1, 1], [1, 1]]), "positive definite"),
        (lambda: ps.MultivariateNormal([0], np.eye(2)), "same number"),
    ],
)
def test_bad_arguments(call, message):
    with pytest.raises(ValueError, match=message):
        call()
