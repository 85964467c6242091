import numpy as np
import pandas as pd
import pytest

import pysensitivity as ps


@pytest.mark.parametrize(
    ("kind", "expected"),
    [
        ("indicTh", [0, 0, 1]),
        ("zeroTh", [0, 0, 3]),
        ("logistic", [1 / (1 + np.e), 0.5, 1 / (1 + 1 / np.e)]),
        ("exp1side", [np.exp(-2.5), 1, 1]),
    ],
)
def test_values_on_both_sides(kind, expected):
    y = np.array([1, 2, 3])
    np.testing.assert_allclose(ps.weightTSA(y, 2, True, kind, 2), expected)
    np.testing.assert_allclose(np.abs(ps.weightTSA(-y, -2, False, kind, 2)), expected)


def test_labels_are_kept():
    assert ps.weightTSA(pd.DataFrame({"y": {"a": 3, "b": 0}}), 1).to_dict() == {"a": 1, "b": 0}


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"Y": [1, np.nan]}, "NaN"),
        ({"Y": np.eye(2)}, "one output"),
        ({"type": "indic"}, "type must be"),
        ({"type": "logistic", "c": 0}, "must not be 0"),
        ({"type": "exp1side", "Y": [2, 2]}, "constant"),
        ({"type": "exp1side", "param": 0}, "positive"),
    ],
)
def test_bad_arguments(change, message):
    with pytest.raises(ValueError, match=message):
        ps.weightTSA(**{"Y": [1, 2], "c": 1} | change)
