import pickle

import numpy as np
import pandas as pd
import pytest

import pysensitivity as ps


def run(x, model, rounds=1000):
    runs = 0
    for _ in range(rounds):
        if points := x.ask():
            ps.tell(x, {label: model(point) for label, point in points.items()})
        runs += len(points)
    return runs


@pytest.mark.parametrize("interaction", [False, True])
def test_effects_are_twice_the_slopes(interaction):
    slopes, pairs = ps.rnorm(11), ps.rnorm((11, 11)) * interaction
    x = ps.sb(11, np.where(slopes > 0, "+", "-"), interaction)
    runs = run(x, lambda v: 7 + v @ slopes + v @ pairs @ v, 12)
    np.testing.assert_allclose(x.summary()["effect"], 2 * np.abs(slopes))
    assert runs == (22 if interaction else 12) and x.ask() == {}


def test_one_factor_in_1024_takes_12_runs():
    x = ps.sb(1024)
    assert run(x, lambda v: v[700], 11) == 12
    assert x.summary().loc["X701"].tolist() == [2, 700, 700]
    assert [bar.get_height() for bar in x.plot().containers[0]] == [2, 0]


def test_names_reach_the_points_and_the_page():
    x = ps.sb(["a", "<b>&", "c"], {"c": "-", "a": "+", "<b>&": "+"})
    assert "tell" in repr(x)
    with pytest.raises(AttributeError, match="tell"):
        x.summary()
    run(x, lambda v: v["a"] - 3 * v["c"], 2)
    assert x.summary()["effect"].to_dict() == {"a-<b>&": 2, "c": 6}
    assert "a-&lt;b&gt;&amp;" in x._repr_html_()
    assert pickle.loads(pickle.dumps(x)).ask().keys() == {"1"}


@pytest.mark.parametrize("y", [[1, 5], {4: 5, 0: 1}, pd.Series({"4": 5, "0": 1}), np.c_[[1, 5]]])
def test_outputs_come_by_label_or_in_the_order_asked(y):
    x = ps.sb(4)
    x.ask()
    assert x.tell(y).summary()["effect"].tolist() == [4]


def test_missing_points_are_asked_for_first():
    x = ps.sb(6, interaction=True).tell({0: 0, 2: 1, -5: 2})
    assert set(x.ask()) == {"6", "-2", "5"}
    x.tell({6: 9})
    assert x.summary().index.tolist() == ["X1-X6"]


def test_wrong_sign_and_constant_output_warn():
    with pytest.warns(ps.SensitivityWarning, match="X2 is negative"):
        run(ps.sb(2), lambda v: 3 * v[0] - v[1], 2)
    with pytest.warns(ps.SensitivityWarning, match="constant"):
        assert ps.sb(2).tell({0: 1, 2: 1}).summary()["effect"].isna().all()


@pytest.mark.parametrize(
    ("y", "message"),
    [
        ([1, 2, 3], "3 outputs for 2 runs"),
        ({"0": 1, "4": np.nan}, "Point 4 gave NaN"),
        ({"0": 1, "5": 2}, "p=4"),
        ({"0": 1, "-2": 2}, "interaction=True"),
        ({"0": 1, "a": 2}, "whole number"),
        ({"0": [1, 2]}, "one value"),
    ],
)
def test_bad_outputs_change_nothing(y, message):
    x = ps.sb(4)
    x.ask()
    with pytest.raises(ValueError, match=message) as caught:
        x.tell(y)
    assert caught.value.y is y and not len(x.i)


def test_bad_arguments():
    with pytest.raises(ValueError, match="2 values for 3"):
        ps.sb(3, ["+", "-"])
    with pytest.raises(ValueError, match="Each sign"):
        ps.sb(2, [1, -1])
    with pytest.raises(ValueError, match="no point 7"):
        ps.sb(4).ask(7)
    assert ps.sb(3, "-").sign == ["-"] * 3
