import matplotlib.pyplot as plt
import numpy as np
import pytest
from numpy.testing import assert_allclose
from pytest import approx
from scipy import special, stats

import pysensitivity as ps


@pytest.mark.parametrize("method", ["quadrature", "integral"])
@pytest.mark.parametrize(
    "law, expected",
    [
        ((), np.pi**-2),
        ((["unif", 0, 9], 1, 3), 4 / np.pi**2),
        ((stats.uniform(0.1, 0.2),), 0.04 / np.pi**2),
        ((lambda x: 7.0, 0, 1), np.pi**-2),
        ((["norm", 5, 2], 3, 7), 4 / 3),
        ((["triangle", -1, 1, 0],), special.jn_zeros(0, 1)[0] ** -2),
        ((["triangle", 0, 1, 1],), special.jn_zeros(1, 1)[0] ** -2),
        ((["exp", 2], None, 3), 1 / (1 + np.pi**2 / 9)),
        ((["exp", 2e-9], 0, 3e9), 1e18 / (1 + np.pi**2 / 9)),
    ],
)
def test_known_constants(law, expected, method):
    coarse, fine = (ps.PoincareOptimal(*law, n=n, method=method).opt for n in (150, 300))
    assert 2 * fine - coarse == approx(expected, rel=1e-3)  # this cancels the error in 1 / n


def test_normal_law_gives_its_variance():
    assert ps.PoincareOptimal(["norm", 30, 8], -100, 200, 2000).opt == approx(64, rel=1e-3)


def test_error_falls_as_one_over_n():
    errors = [ps.PoincareOptimal(n=n, method="int").opt * np.pi**2 - 1 for n in (100, 200)]
    assert errors == approx([-2 / 100, -2 / 200], rel=0.02)


def test_uniform_law_has_the_fourier_basis():
    x = ps.PoincareOptimal(["unif", 1, 3], der=True)
    k = np.arange(1, 4) * np.pi / 2
    phase = np.outer(x.knots - 3, k)
    assert x.values[:4].tolist() == approx([0, *k**2], rel=1e-4)
    assert_allclose(x.vectors[0], 1)
    assert_allclose(x.vectors[[1, 2, 3]], 2**0.5 * np.cos(phase), atol=0.01)
    assert_allclose(x.der[[1, 2, 3]] / k, -(2**0.5) * np.sin(phase), atol=0.03)


def test_mode_of_a_triangle_counts():
    law = stats.triang(0.1234)
    constant = ps.PoincareOptimal(["triangle", 0, 1, 0.1234]).opt
    assert constant == approx(ps.PoincareOptimal(law.pdf, 0, 1).opt)
    assert law.var() < constant < special.jn_zeros(1, 1)[0] ** -2  # that of a mode at the end
    assert constant > 1.1 * ps.PoincareOptimal(["triangle", 0, 1, 0.5]).opt


def test_far_tail_and_pole():
    assert ps.PoincareOptimal("norm", 50, 50.1).opt == approx(
        1 / (25.025**2 + 100 * np.pi**2), rel=0.005
    )
    constant = ps.PoincareOptimal(["beta", 2, 0.5], n=200, method="integral").opt
    assert stats.beta(2, 0.5).var() < constant < 0.1


def test_keywords_reach_the_law():
    expected = ps.PoincareOptimal(["norm", 0, 2], -2, 2).opt
    assert ps.PoincareOptimal("norm", -2, 2, sd=2).opt == expected
    assert ps.PoincareOptimal(stats.norm.pdf, -2, 2, scale=2).opt == approx(expected)


@pytest.mark.parametrize("method", ["quadrature", "integral"])
def test_plot_leaves_out_the_tail_that_is_rounding(method):
    x = ps.PoincareOptimal(["norm", 30, 8], -100, 200, method=method, plot=True)
    at, values = plt.gca().lines[0].get_data()
    assert x.vectors is None and at[0] < -20 and at[-1] > 80
    assert (np.diff(values) > 0).all()
    assert_allclose(np.interp([22, 30, 38], at, values), [-1, 0, 1], atol=0.1)


@pytest.mark.parametrize(
    "arguments, options, message",
    [
        ((["norm", 0, 1],), {}, "finite min and max"),
        ((["norm", 0, 1], 2, 1), {}, "rising order"),
        ((["norm", 0, -1], 0, 1), {}, "invalid parameters"),
        ((["nrom", 0, 1], 0, 1), {}, "Did you mean 'norm'"),
        ((["unif", 0, 1], 2, 3), {}, "outside min and max"),
        ((["norm", 0, 1], -99, 99), {}, "zero, to machine precision, near -99"),
        ((["beta", 0.5, 2],), {}, 'infinite at 0.*method="integral"'),
        ((np.sin, -1, 1), {}, "not a density"),
        ((lambda x: x[:2], 0, 1), {}, "one value a point"),
        ((lambda x: 1 / (1 - x), 0, 1), {"method": "integral"}, "cannot be integrated"),
        ((lambda x: np.exp(60 * x * x), -1, 1), {}, "lost in rounding"),
        ((), {"n": 2}, "n must be"),
        ((), {"n": 10**5, "der": True}, "smaller n"),
        ((), {"method": "exact"}, "method must be"),
        ((), {"methd": "integral"}, "methd"),
    ],
)
def test_bad_arguments_are_named(arguments, options, message):
    with pytest.raises((TypeError, ValueError), match=message):
        ps.PoincareOptimal(*arguments, **options)
