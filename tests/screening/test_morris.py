import itertools

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.spatial.distance import pdist

import pysensitivity as ps

OAT = {"type": "oat", "levels": 20, "grid.jump": 7}
SIMPLEX = {"type": "simplex", "scale.factor": 0.3}
both = pytest.mark.parametrize("design", [OAT, SIMPLEX], ids=["oat", "simplex"])


@both
@pytest.mark.parametrize("scale", [True, False])
def test_linear_model_gives_its_slopes(design, scale):
    low, high, slopes = np.array([0, -1, 5]), np.array([1, 3, 7]), np.array([2, -3, 0.5])
    x = ps.morris(lambda X: X @ slopes, 3, 5, design, low, high, scale)
    np.testing.assert_allclose(x.ee, np.tile(slopes * (high - low) ** scale, (5, 1)))
    assert ((low <= x.X) & (high >= x.X)).all(axis=None)


def test_g_function_mu_star_converges():
    # With 4 levels and a jump of 2, |4x - 2| moves between 2 and 2/3, over a step of 2/3.
    a = np.array([0, 1, 4.5, 9, 99, 99, 99, 99])
    level = (4 / 3 + a) / (1 + a)
    x = ps.morris(ps.sobol_fun, 8, 4000, {"type": "oat", "levels": 4, "grid_jump": 2})
    np.testing.assert_allclose(x.summary()["mu.star"], 2 / (1 + a) * level.prod() / level, 0.04)


def test_simplexes_are_regular():
    for simplex in ps.morris(None, 5, 3, SIMPLEX).X.to_numpy().reshape(3, 6, 5):
        np.testing.assert_allclose(pdist(simplex), 0.3)


@both
@given(shift=st.floats(-1e3, 1e3), gain=st.floats(0.01, 100), seed=st.integers(0, 999))
def test_effects_ignore_shifts_and_follow_scale(design, shift, gain, seed):
    x = ps.morris(ps.ishigami_fun, 3, 3, design, rng=seed)
    expected = gain * x.ee
    np.testing.assert_allclose(x.tell(gain * x.y + shift, replace=True).ee, expected, atol=1e-9)


def test_several_outputs_and_one_constant():
    def model(X):
        return pd.DataFrame({"sum": X["a"] + 2 * X["b"], "flat": 1.0})

    with pytest.warns(ps.SensitivityWarning, match="flat"):
        x = ps.morris(model, ["a", "b"], 3, OAT)
    np.testing.assert_allclose(x.summary().loc["sum", "mu"], [1, 2])
    assert x.ee["flat"].isna().all(axis=None)
    np.testing.assert_allclose(x.plot(y_col="sum").lines[0].get_xdata(), [1, 2])
    with pytest.raises(ValueError, match="positions start at 0"):
        x.plot(y_col=2)


def test_array_output_is_selected_on_both_axes():
    x = ps.morris(lambda X: X.sum(axis=1)[:, None, None] * [[1, 2, 3], [4, 5, 6]], 2, 3, OAT)
    np.testing.assert_allclose(x.plot(y_col=1, y_dim3=2).lines[0].get_xdata(), 6)
    assert ps.plot3d_morris(x, y_col=1, y_dim3=2).get_zlabel() == "σ"
    expected = x.summary()
    pd.testing.assert_frame_equal(x.tell(x.y).summary(), expected)


def test_duplicates_are_dropped_and_counted():
    with pytest.warns(ps.SensitivityWarning, match="8 repetitions out of 200"):
        x = ps.morris(None, 2, 200, {"type": "oat", "levels": 2, "grid.jump": 1})
    assert x.r == 8 and len(x.X) == 24


def test_one_trajectory_among_candidates():
    assert len(ps.morris(None, 3, (1, 9), OAT).X) == 4


def test_one_factor_has_one_row():
    assert ps.morris(lambda X: X[:, 0], 1, 3, OAT).summary().shape == (1, 3)


def test_dropping_keeps_the_other_trajectories():
    x = ps.morris(ps.ishigami_fun, 3, 5, OAT)
    expected = x.ee.drop(index=1)
    with pytest.warns(ps.SensitivityWarning, match="1 of 5 trajectories"):
        x.tell(x.y.mask(x.y.index == 6), on_failed="drop")
    pd.testing.assert_frame_equal(x.ee, expected)
    assert x.r == 4


def test_labels_do_not_overlap():
    names = [f"input number {k}" for k in range(20)]
    ax = ps.morris(ps.morris_fun, names, 6, OAT).plot()
    ax.figure.canvas.draw()
    boxes = [super(type(text), text).get_window_extent() for text in ax.texts]
    assert len(boxes) == 20
    assert not any(a.overlaps(b) for a, b in itertools.combinations(boxes, 2))


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"design": OAT | {"grid.jump": [1, 20]}}, "'b' has levels=20 and grid.jump=20"),
        ({"design": OAT | {"levels": 8.5}}, "whole numbers"),
        ({"design": OAT | {"grid.jmp": 1}}, "Did you mean 'grid_jump'"),
        ({"design": OAT | {"scale.factor": 1}}, "does not use"),
        ({"design": {"type": "oat"}}, "needs the key 'levels'"),
        ({"design": SIMPLEX | {"scale.factor": 5}}, "does not fit"),
        ({"design": SIMPLEX, "factors": 1}, "at least 2 factors"),
        ({"binf": [0, 1]}, "'b' has binf=1 and bsup=1"),
        ({"binf": [0, 0, 0]}, "3 values for 2 inputs"),
        ({"r": (5, 3)}, "kept <= candidates"),
        ({"r": 1e9}, "set_design_limit"),
        ({"factors": ["a", "a"]}, "repeats"),
    ],
)
def test_bad_arguments_stop_before_any_run(change, message):
    arguments = {"factors": ["a", "b"], "r": 3, "design": OAT} | change
    with pytest.raises(ValueError, match=message):
        ps.morris(lambda X: pytest.fail("the model ran"), **arguments)


def test_3d_plot_names_the_leading_inputs_and_shows_all():
    x = ps.morris(lambda X: X @ np.arange(23), 23, 2, OAT)
    ax = ps.plot3d_morris(x, alpha=(0.5, 0.1), sphere_size=2)
    names = [text.get_text() for text in ax.get_legend().get_texts()]
    assert names[:2] == ["X23", "X22"] and names[-1] == "3 others"
    drawn = np.hstack([line.get_data_3d() for line in ax.lines])
    np.testing.assert_allclose(drawn.T, x.summary()[["mu.star", "mu", "sigma"]][::-1])
    assert [surface.get_alpha() for surface in ax.collections] == [0.5, 0.1, 0.1]
    assert ax.lines[0].get_markersize() == 2 * ps.plot3d_morris(x).lines[0].get_markersize()


def test_plot_of_a_linear_model_does_not_magnify_rounding():
    x = ps.morris(lambda X: X @ [0.1, 0.7, 1.3], 3, 5, OAT)
    assert x.summary()["sigma"].max() < 1e-9 * x.plot().get_ylim()[1]


@pytest.mark.parametrize("option", ["identify", "atpen"])
def test_labelling_by_mouse_is_refused(option):
    with pytest.raises(NotImplementedError, match="placed automatically"):
        ps.morris(ps.ishigami_fun, 3, 2, OAT).plot(**{option: True})
