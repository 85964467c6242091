"""What version 1 saved opens whole, and still works."""

import collections

import numpy as np
import pytest

import pysensitivity as ps
from pysensitivity.core.analysis import Analysis
from pysensitivity.io.classes import data_classes
from tests.io import fixtures

EXPECTED = fixtures.expected()


def test_every_result_type_has_a_file():
    missing = {kind.__name__ for kind in fixtures.result_types()} - EXPECTED.keys()
    assert not missing, "Give each a contract entry, and run python -m tests.io.fixtures."


def test_no_two_classes_share_a_name():
    counts = collections.Counter(kind.__name__ for kind in set(data_classes()))
    assert [name for name, count in counts.items() if count > 1] == []


@pytest.mark.parametrize("name", EXPECTED)
def test_opens_with_the_numbers_it_had(name):
    x = ps.load(fixtures.FOLDER / f"{name}.zip")
    found = fixtures.describe(x)
    assert found["labels"] == EXPECTED[name]["labels"]
    np.testing.assert_allclose(found["values"], EXPECTED[name]["values"], rtol=1e-9, atol=1e-12)
    assert "Call:" in repr(x) and x.plot().has_data()
    if isinstance(x, Analysis):
        assert len(x.X) == len(x.y) and x.missing().empty
        assert x.tell().summary().shape == np.shape(found["values"])
