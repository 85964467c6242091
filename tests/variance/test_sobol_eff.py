import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import pysensitivity as ps
from pysensitivity.models.known import g_function_indices, ishigami_indices


def samples(n, p=3, low=-np.pi, high=np.pi):
    return ps.runif((n, p), low, high), ps.runif((n, p), low, high)


def assert_near(table, exact):
    assert (abs(table["original"] - np.array(exact)) < 4 * table["std. error"]).all()
    assert (table["std. error"] < 0.007).all()


@pytest.mark.parametrize(("order", "column"), [(1, "first"), (0, "total")])
def test_closed_forms(order, column):
    assert_near(ps.sobolEff(ps.ishigami_fun, *samples(50_000), order).S, ishigami_indices()[column])
    x = ps.sobolEff(ps.sobol_fun, *samples(50_000, 8, 0, 1), order)
    assert_near(x.S, g_function_indices()[column])


def test_closed_indices_of_pairs():
    x = ps.sobolEff(ps.ishigami_fun, *samples(50_000), order=2)
    assert list(x.S.index) == ["X12", "X13", "X23"]
    assert_near(x.S, [0.7563, 0.5576, 0.4424])


@given(st.floats(-1e9, 1e9), st.sampled_from([-3, 1e-100, 1, 1e100]), st.sampled_from([0, 50]))
def test_shift_and_scale_change_nothing(shift, gain, nboot):
    x = ps.sobolEff(ps.ishigami_fun, *samples(200), nboot=nboot, rng=1)
    expected = x.S
    np.testing.assert_allclose(
        x.tell(gain * (x.y + shift), rng=1, replace=True).S, expected, atol=1e-6
    )


def test_mean_a_billion_times_the_spread():
    x = ps.sobolEff(ps.ishigami_fun, *samples(500))
    expected = x.S
    np.testing.assert_allclose(x.tell(x.y + 1e9 * x.y.std(), replace=True).S, expected, atol=1e-6)


@given(st.permutations(["a", "b", "c"]), st.permutations(["a", "b", "c"]))
def test_columns_are_aligned_by_name(first, second):
    X1, X2 = (pd.DataFrame(ps.runif((50, 3), rng=k), columns=["a", "b", "c"]) for k in (1, 2))

    def model(X):
        return ps.ishigami_fun(X[["a", "b", "c"]])

    reordered = ps.sobolEff(model, X1[first], X2[second]).S
    pd.testing.assert_frame_equal(reordered.sort_index(), ps.sobolEff(model, X1, X2).S)


def test_categorical_input_reaches_the_model():
    X1, X2 = (
        pd.DataFrame({"soil": ps.sample(["clay", "sand"], 4000, True), "u": ps.rnorm(4000)})
        for _ in range(2)
    )
    x = ps.sobolEff(lambda X: 2 * (X["soil"] == "clay") + X["u"], X1, X2)
    np.testing.assert_allclose(x.S["original"], 0.5, atol=0.04)
    pd.testing.assert_frame_equal(x.X2, X2)


def test_later_changes_to_the_samples_do_not_reach_the_design():
    X1, X2 = samples(5)
    x, expected = ps.sobolEff(None, X1, X2), X1.copy()
    X1[:] = 0
    np.testing.assert_array_equal(x.X[:5], expected)


def test_dropping_equals_leaving_the_row_out():
    X1, X2 = samples(40)
    x = ps.sobolEff(ps.ishigami_fun, X1, X2)
    with pytest.warns(ps.SensitivityWarning, match="1 of 40"):
        x.tell(x.y.mask(x.y.index == 80), on_failed="drop")
    pd.testing.assert_frame_equal(x.S, ps.sobolEff(ps.ishigami_fun, X1[1:], X2[1:]).S)


def test_bad_arguments_stop_before_any_run():
    A, B = samples(20)
    named = pd.DataFrame(A, columns=list("abc"))
    for arguments, message in [
        ((A, A.copy()), "two independent samples"),
        ((A, np.c_[B[:, :2], A[:, 2]]), "equal in column 'X3'"),
        ((A, B[:-1]), r"\(20, 3\).*\(19, 3\)"),
        ((A, B * [1, np.nan, 1]), "'X2' of X2"),
        ((named, pd.DataFrame(B, columns=list("abd"))), "same names"),
        ((A[:, :1], B[:, :1], 2), "order=2 is too high for 1 inputs"),
        ((A, B, 4), "order=4 is too high for 3 inputs"),
        ((A, B, 1, -1), "nboot"),
        ((A, B, 1, 0, 95), "conf"),
    ]:
        with pytest.raises(ValueError, match=message):
            ps.sobolEff(lambda X: pytest.fail("the model ran"), *arguments)
