import numpy as np
import pandas as pd
import pytest

import pysensitivity as ps


def test_each_setting_is_a_morris_study():
    x = ps.morrisStability(ps.friedman_fun, 8, [6, 3], [4, 6], [2, 5], rng=1)
    assert x.grids == [(4, 2), (6, 2), (6, 5)] and len(x.X) == 3 * 6 * 9
    ps.set_seed(1)
    for levels, jump in x.grids:
        one = ps.morris(ps.friedman_fun, 8, 6, {"type": "oat", "levels": levels, "grid.jump": jump})
        np.testing.assert_allclose(x.table.loc[levels, jump, 6].iloc[:, :3], one.summary())
        np.testing.assert_allclose(x.table.loc[levels, jump, 3]["mu"], one.ee[:3].mean())


def test_a_ranking_that_depends_on_the_grid_shows():
    # A jump across the whole range misses the bump in a. b and c tie.
    def model(X):
        return 10 * X["a"] * (1 - X["a"]) + 0.1 * X["b"] - 0.1 * X["c"]

    x = ps.morrisStability(model, ["a", "b", "c"], 5, 3, [1, 2])
    np.testing.assert_allclose(x.table["mu.star"], [5, 0.1, 0.1, 0, 0.1, 0.1])
    assert x.table["rank"].tolist() == [1, 2, 2, 3, 1, 1]
    ax = x.plot(field="rank", inputs="a")
    assert [line.get_ydata()[0] for line in ax.lines[:2]] == [1, 3] and ax.yaxis_inverted()


def test_groups_and_laws():
    options = {"groups": {"g": [0, 1]}, "distributions": ("unif", {"max": 4})}
    x = ps.morrisStability(lambda X: X @ [1, 0, 2], 3, 2, **options)
    np.testing.assert_allclose(x.table["mu.star"], [4, 8] * 3)


def test_dropping_changes_only_its_own_grid():
    x = ps.morrisStability(ps.ishigami_fun, 3, [2, 3], [4, 6])
    before, y = x.summary(), x.y
    with pytest.warns(ps.SensitivityWarning, match="Dropped 1 of 6"):
        x.tell(y.mask(y.index == 0), on_failed="drop")
    pd.testing.assert_frame_equal(x.table.loc[6], before.loc[6])
    assert x.table.loc[4, 2, 2]["sigma"].isna().all()
    with pytest.warns(ps.SensitivityWarning), pytest.raises(ValueError, match="first 2"):
        x.tell(y.mask(y.index < 8), on_failed="drop")


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"grid_jump": 4}, "in no grid"),
        ({"grid_jump": [1, 8]}, "in no grid"),
        ({"levels": [1, 4]}, "at least 2"),
        ({"r": []}, "empty"),
        ({"r": 1e9}, "set_design_limit"),
    ],
)
def test_bad_arguments_stop_before_any_run(change, message):
    with pytest.raises(ValueError, match=message):
        ps.morrisStability(lambda X: pytest.fail("the model ran"), 3, **change)
