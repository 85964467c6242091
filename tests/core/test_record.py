import copy
import datetime

import numpy as np
import pytest

import pysensitivity as ps
from tests.io import fixtures

A, B = (ps.runif((30, 3), rng=seed) for seed in (1, 2))


def test_a_record_is_saved_and_identifies_the_study(tmp_path):
    x = ps.soboljansen(ps.ishigami_fun, A, B, nboot=40, rng=7)
    record = x.record
    assert record["call"].startswith("soboljansen(") and (record["seed"], record["runs"]) == (
        7,
        150,
    )
    assert record["versions"]["numpy"] == np.__version__ and record["warnings"] == []
    assert datetime.datetime.fromisoformat(record["time"]).tzinfo
    x.save(tmp_path / "x.zip")
    assert ps.load(tmp_path / "x.zip").record == record
    other = ps.soboljansen(lambda X: X[:, 0], A, B).record["digests"]
    assert other["design"] == record["digests"]["design"]
    assert other["outputs"] != record["digests"]["outputs"]


def test_warnings_are_recorded():
    with pytest.warns(ps.SensitivityWarning, match="constant") as caught:
        x = ps.soboljansen(None, A, B).tell(np.ones(150))
    assert x.record["warnings"] == [str(warning.message) for warning in caught]


def test_version_1_gives_what_it_can():
    x = ps.load(fixtures.FOLDER / "SobolEff.zip")
    assert x.record["time"] is None and x.record["runs"] == len(x.X) and x.record["call"] == x.call


@pytest.mark.parametrize("copier", [copy.deepcopy, lambda x: x.copy()])
def test_a_copy_keeps_its_model_and_shares_nothing_else(copier):
    x = ps.soboljansen(lambda X: X[:, 0], A, B)
    other = copier(x)
    other.T.iloc[0] = 5.0
    assert other.model is x.model and x.T.iloc[0, 0] != 5
