from types import SimpleNamespace

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from pandas.testing import assert_frame_equal
from scipy import stats

import pysensitivity as ps

X = pd.DataFrame(ps.runif((60, 2), rng=1), range(100, 160), ["a", "b"])
GRADIENT = pd.DataFrame({"a": 2 * X.a * X.b, "b": X.a**2})


def model(X, gain=1):
    return gain * X["a"] ** 2 * X["b"]


def never(X):
    pytest.fail("the model ran")


@pytest.fixture(scope="module")
def x():
    return ps.support(model, X)


def test_ishigami_in_closed_form():
    at = np.linspace(-2.8, 2.8, 15)
    x = ps.support(ps.ishigami_fun, ps.runif((40_000, 3), -np.pi, np.pi), np.tile(at, (3, 1)).T)
    mean, square = 1 + np.pi**4 / 50, 1 + np.pi**4 / 25 + np.pi**8 / 900
    second = 49 * np.sin(2 * at) ** 2
    assert_allclose(x.main.T, [(mean * np.cos(at)) ** 2, second, 0 * at], atol=0.8)
    assert_allclose(x.total.T, [square * np.cos(at) ** 2, second, 0.08 * at**6], 0.1, 0.3)
    assert_allclose(x.DGSM, [square / 2, 24.5, 0.08 * np.pi**6 / 7], rtol=0.03)


def test_total_function_averages_to_the_dgsm(x):
    assert_allclose(x.total.mean(), x.DGSM, rtol=1e-5)
    assert x.total.index.equals(X.index) and list(x.main) == ["a", "b"]


def test_linear_model_with_an_unused_input():
    x = ps.support(lambda X: 3 * X["a"], X, [[-1, 2]])
    assert_allclose(np.vstack([x.main, x.total]), [[9, 0]] * 2, rtol=1e-6)


def test_given_values_save_their_runs(x):
    runs = []

    def counted(X):
        runs.append(len(X))
        return model(X)

    for given in ({}, {"fX": model(X)[::-1]}, {"gradfX": GRADIENT.iloc[::-1, ::-1]}):
        result = ps.support(counted, X, **given)
        assert_allclose(result.gradfX, GRADIENT, atol=2e-6)
        assert_allclose(result.fX, model(X))
    assert runs == [180, 120, 60]
    assert_allclose(ps.support(never, X, fX=model(X), gradfX=GRADIENT).DGSM, result.DGSM)
    assert_frame_equal(ps.support(X=X, gradfX=x.gradfX).total, x.total)


def test_every_kind_of_model(x):
    assert_allclose(ps.support(model, X, gain=2).gradfX, 2 * x.gradfX)
    for other in (SimpleNamespace(predict=model), ps.Model(model, batch_size=50)):
        assert_frame_equal(ps.support(other, X).total, x.total)


def test_new_points_and_steps_go_by_name(x):
    assert_frame_equal(ps.support(model, X, X[["b", "a"]]).main, x.main)
    coarse = ps.support(model, X, h={"b": 1, "a": -0.5})
    assert_allclose(coarse.gradfX["a"], (2 * X.a - 0.5) * X.b)


def test_step_is_the_one_really_taken():
    assert_allclose(ps.support(lambda X: X["a"], X + 1e9).gradfX["a"], 1)


def test_failed_run_is_kept_in_the_error_or_dropped():
    def failing(X):
        return model(X).mask(X.index == 62)

    with pytest.raises(ps.OutputError, match="rows 62") as caught:
        ps.support(failing, X)
    assert_allclose(caught.value.y[63:], model(caught.value.X)[63:])
    with pytest.warns(ps.SensitivityWarning, match="Dropped 1 of 60"):
        x = ps.support(failing, X, X, on_failed="drop")
    assert_frame_equal(x.total, ps.support(model, X.drop(102), X).total)
    with pytest.raises(ps.OutputError, match="leave 0 points"):
        ps.support(lambda X: np.nan * X["a"], X, on_failed="drop")


def test_constant_output_gives_nan():
    with pytest.warns(ps.SensitivityWarning, match="constant"):
        x = ps.support(lambda X: np.sin(X["a"]) ** 2 + np.cos(X["a"]) ** 2, X)
    assert x.summary().isna().all(axis=None) and x.total.isna().all(axis=None)
    x.plot().figure.canvas.draw()


@pytest.mark.parametrize(
    "change, message",
    [
        ({"model": None}, "model, or gradfX"),
        ({"X": X.assign(b=X.b > 0.5)}, "'b' of X has fewer than 4"),
        ({"X": X.assign(b="text")}, "'b' is not numeric"),
        ({"X": X.assign(b=X.b * 1e14)}, "does not move 'b'"),
        ({"X": X[:3]}, "at least 4 rows"),
        ({"Xnew": np.ones((2, 3))}, "Xnew has 3 columns"),
        ({"Xnew": X.set_axis(["b", "c"], axis=1)}, "same names"),
        ({"fX": [1, 2]}, "fX: Got 2"),
        ({"gradfX": GRADIENT.shift()}, "'a' of gradfX"),
        ({"h": 0}, "does not move 'a'"),
        ({"xnew": X}, "xnew"),
    ],
)
def test_bad_arguments_are_named_before_any_run(change, message):
    with pytest.raises((TypeError, ValueError), match=message):
        ps.support(**{"model": never, "X": X} | change)


def test_plot_draws_the_normalized_functions(x):
    assert len(x.plot().figure.axes) == 2
    ax = x.plot(i="b", ylim=(0, 2), col=["red", 2, 1], lty=2, lwd=(3, 2, 1), cex=2)
    order, scale = X.b.sort_values().index, x.DGSM.sum()
    for line, expected in zip(ax.lines, [x.total.b[order], x.main.b[order], x.DGSM.b]):
        assert_allclose(line.get_ydata(), expected / scale)
    total = ax.lines[0]
    assert (total.get_color(), total.get_linestyle(), total.get_linewidth()) == ("red", "--", 3)
    assert ax.get_ylim() == (0, 2) and ax.get_legend().get_texts()[0].get_size() == 16


@pytest.mark.parametrize(
    "law, expected",
    [
        ({}, np.arange(1, 61) / 60),
        ({"p": "punif", "p_arg": {"max": 2}}, np.sort(X.b) / 2),
        ({"p": ["pnorm", stats.uniform(0, 2)]}, np.sort(X.b) / 2),
        ({"p": np.power, "p_arg": [[1], [2]]}, np.sort(X.b) ** 2),
    ],
)
def test_probability_scale(x, law, expected):
    assert_allclose(x.plot(i=1, xprob=True, **law).lines[0].get_xdata(), expected)


@pytest.mark.parametrize(
    "options, counts",
    [
        ({}, (1, 0, 0)),
        ({"type": "histogram", "bins": 7}, (0, 7, 0)),
        ({"type": "densigram"}, (1, 30, 0)),
        ({"type": "violin"}, (1, 0, 0)),
        ({"type": "boxplot"}, (0, 0, 7)),
    ],
)
def test_scatterplot_and_its_margin(x, options, counts):
    ax = ps.scatterplot(x, "b", cex=0.5, cex_lab=2, alpha=0.3, **options)
    (dots,), (margin,) = ax.collections, ax.child_axes
    assert_allclose(dots.get_offsets().T, [X.b, x.gradfX.b / x.DGSM.sum()])
    assert (len(margin.collections), len(margin.patches), len(margin.lines)) == counts
    assert dots.get_alpha() == 0.3 and ax.xaxis.label.get_size() == 20
    assert ax.get_xticklabels()[0].get_size() == 5


@pytest.mark.parametrize(
    "options, message",
    [
        ({"i": 2}, "start at 0"),
        ({"p": "punif"}, "xprob=True"),
        ({"xprob": True, "p": ["punif"] * 3}, "one for each input"),
        ({"bins": 5}, "histogram"),
        ({"type": "rug"}, "type must be"),
        ({"fill": "red"}, "only type and bins"),
    ],
)
def test_bad_plot_options_draw_nothing(x, options, message):
    with pytest.raises((ValueError, NotImplementedError), match=message):
        ps.scatterplot(x, **options)
    assert not plt.get_fignums()
