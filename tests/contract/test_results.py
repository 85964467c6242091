"""What every result promises."""

import contextlib
import pickle

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest

import pysensitivity as ps
from tests.contract.registry import NAMES, entries

pytestmark = pytest.mark.parametrize("entry", entries(), ids=lambda entry: entry.name)


def test_prints_and_renders_names_as_text(entry):
    x = entry.result(NAMES)
    assert f"{entry.name.split()[0]}(" in repr(x)
    assert sum(name in repr(x) for name in NAMES) == getattr(entry, "shown", 3)
    assert ("&lt;b&gt;&amp;" in x._repr_html_()) == ("<b>&" in repr(x))
    assert "<b>&" not in x._repr_html_()


def test_pickles(entry):
    x = entry.result(NAMES)
    pd.testing.assert_frame_equal(pickle.loads(pickle.dumps(x)).summary(), x.summary())


@pytest.mark.filterwarnings("ignore:.*too narrow")  # the entries are tiny studies
def test_saves_and_loads_whole(entry, tmp_path):
    x = entry.result(NAMES)
    x.save(tmp_path / "x.zip")
    loaded = ps.load(tmp_path / "x.zip")
    assert type(loaded) is type(x) and repr(loaded) == repr(x)
    pd.testing.assert_frame_equal(loaded.summary(), x.summary(), check_exact=True)
    if hasattr(x, "confint"):
        with contextlib.suppress(NotImplementedError):  # some options have no intervals
            pd.testing.assert_frame_equal(loaded.confint(), x.confint(), check_exact=True)
    assert loaded.plot().has_data()


def test_plots_on_the_given_axes(entry):
    figure, ax = plt.subplots()
    assert entry.result(NAMES).plot(ax=ax) is ax
    figure.canvas.draw()
    assert ax.has_data() and ax.get_xlabel() and ax.get_ylabel()
    styled = {"main": "A", "xlab": "B", "ylab": "C", "col": ["grey50", 2], "pch": 17, "cex": 1.5}
    ax.clear()
    assert entry.result(NAMES).plot(ax, xlim=(1, 9), ylim=(1, 2), **styled) is ax
    assert (ax.get_title(), ax.get_xlabel(), ax.get_ylabel()) == ("A", "B", "C")
    assert (ax.get_xlim(), ax.get_ylim()) == ((1, 9), (1, 2))


def test_leaves_numpys_global_state_alone(entry):
    before = pickle.dumps(np.random.get_state())
    entry.result()
    assert pickle.dumps(np.random.get_state()) == before


def test_unknown_field_is_an_error(entry):
    with pytest.raises(KeyError, match="no.such.field"):
        entry.result()["no.such.field"]


def test_reports(entry, tmp_path, monkeypatch):
    # The plots are still made; writing them out is tested once, in tests/report.
    monkeypatch.setattr("matplotlib.figure.Figure.savefig", lambda *args, **options: None)
    x = entry.result(NAMES)
    x.report(tmp_path / "x.html")
    page = (tmp_path / "x.html").read_text("utf-8")
    assert "<img" in page and "<b>&" not in page and entry.name.split()[0] in page
    assert ("&lt;b&gt;&amp;" in page) >= ("<b>&" in repr(x)) and not plt.get_fignums()
