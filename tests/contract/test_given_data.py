"""What every method that starts from an existing sample promises."""

import numpy as np
import pandas as pd
import pytest
from pandas.testing import assert_frame_equal

import pysensitivity as ps
from tests.contract.registry import NAMES, FromData, entries

pytestmark = pytest.mark.parametrize("entry", entries(FromData), ids=lambda entry: entry.name)


def summary(entry, X, y, **keywords):
    ps.set_seed(3)
    return entry.build(X, y, **keywords).summary()


def test_outputs_follow_the_labels_of_the_rows(entry):
    X, y = entry.data(NAMES)
    expected = summary(entry, X, y)
    X.index = [f"run {7 * k}" for k in range(len(X))]
    shuffled = pd.Series(y, X.index).sample(frac=1, random_state=0)
    assert_frame_equal(summary(entry, X, shuffled), expected)
    np.testing.assert_allclose(summary(entry, X, shuffled.to_frame("y")), expected)


def test_read_only_arrays_give_the_same_numbers(entry):
    X, y = entry.data()
    X.flags.writeable = y.flags.writeable = False
    np.testing.assert_allclose(summary(entry, X, y), summary(entry, *entry.data(NAMES)))


def test_integer_columns_work(entry):
    X, y = entry.data(NAMES)
    X["flow"] = (1000 * X["flow"]).round()
    assert_frame_equal(summary(entry, X.astype({"flow": int}), y), summary(entry, X, y))


def test_missing_values_are_located(entry):
    X, y = entry.data(NAMES)
    with pytest.raises(ValueError, match="rows 4"):
        entry.build(X, np.where(np.arange(len(y)) == 4, np.nan, y))
    X.loc[4, "flow"] = np.nan
    with pytest.raises(ValueError, match="flow"):
        entry.build(X, y)


def test_text_column_works_or_is_named(entry):
    X, y = entry.data(NAMES)
    X["flow"] = np.where(X["flow"] > 0.5, "high", "low")
    if entry.takes_text:
        assert summary(entry, X, y).iloc[:, 0].notna().all()
    else:
        with pytest.raises(ValueError, match="flow"):
            entry.build(X, y)


def test_wrong_count_is_refused(entry):
    X, y = entry.data()
    with pytest.raises(ValueError, match="79 outputs for 80"):
        entry.build(X, y[:-1])


def test_constant_output_gives_nan(entry):
    X, y = entry.data()
    with pytest.warns(ps.SensitivityWarning, match="constant"):
        assert summary(entry, X, np.sin(y) ** 2 + np.cos(y) ** 2).iloc[:, 0].isna().all()


def test_rng_is_a_private_stream(entry):
    shared = summary(entry, *entry.data())
    ps.set_seed(8)
    private = entry.build(*entry.data(), **({"rng": 3} if entry.random else {}))
    assert ps.runif(1) == ps.runif(1, rng=8)
    assert_frame_equal(private.summary(), shared)
