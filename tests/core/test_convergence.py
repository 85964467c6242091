import numpy as np
import pandas as pd
import pytest

from pysensitivity.core.convergence import convergence
from pysensitivity.core.tables import normal_table, stack_fields

NAMES = [f"$x_{k}$" for k in range(12, 0, -1)]


def intervals(n):
    table = normal_table(np.arange(12) + 1 / n, np.full(12, n**-0.5), NAMES, 2)
    return stack_fields({"mu": table, "sigma": 2 * table})


def test_default_sizes_are_ten_steps_that_end_at_the_whole_sample():
    table = convergence(intervals, 95, None, "rows").summary()
    assert table.index.names == ["n", "field", "input"]
    assert table.index.unique("n").tolist() == [10, 19, 29, 38, 48, 57, 67, 76, 86, 95]
    pd.testing.assert_frame_equal(table.xs(95), intervals(95))
    assert convergence(intervals, 4, None, "rows").table.index.unique("n").tolist() == [2, 3, 4]


@pytest.mark.parametrize(
    ("sizes", "message"),
    [([5, 21], "only 20 rows"), ([1], "at least 2"), (5, "list"), ([], "list")],
)
def test_bad_sizes(sizes, message):
    with pytest.raises(ValueError, match=message):
        convergence(intervals, 20, sizes, "rows")


def test_plot_shows_the_largest_or_the_chosen_inputs():
    found = convergence(intervals, 20, [20, 10], "rows", field="sigma")
    ax = found.plot()
    ax.figure.canvas.draw()
    assert len(ax.lines) == 10 and "10 largest of 12" in ax.get_title()
    np.testing.assert_allclose(ax.lines[0].get_xydata(), [[10, 4.2], [20, 4.1]])
    (line,) = found.plot(field="mu", inputs=[NAMES[1]]).lines
    np.testing.assert_allclose(line.get_ydata(), [1.1, 1.05])
    with pytest.raises(ValueError, match="y_col"):
        found.plot(y_col=0)
    assert NAMES[0] in repr(found)
