import itertools

import numpy as np
import pytest

import pysensitivity as ps


def has_strength_two(array, q):
    pairs = itertools.combinations(array.T - 1, 2)
    return all(np.array_equal(np.sort(a * q + b), np.arange(q * q)) for a, b in pairs)


@pytest.mark.parametrize("q", [3, 7, 9, 25, 27, 121, 125])
@pytest.mark.parametrize("choice", "UVWX")
def test_every_pair_of_levels_occurs_once(q, choice):
    assert has_strength_two(ps.addelman_const(min(q, 7), q, choice), q)


@pytest.mark.parametrize("q", [2, 4, 8, 16, 64])
def test_powers_of_two(q):
    assert has_strength_two(ps.addelman_const(min(q, 8), q), q)


def test_rng_is_a_private_stream():
    np.testing.assert_array_equal(ps.addelman_const(4, 11, rng=1), ps.addelman_const(4, 11))


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ((3, 6), "such as 7"),
        ((8, 7), "11 levels or more"),
        ((3, 4, "W"), "odd number"),
        ((3, 5, "Z"), "choice"),
        ((0, 5), "dimension"),
        ((3, 10**9 + 7), "limit"),
    ],
)
def test_bad_arguments(arguments, message):
    with pytest.raises(ValueError, match=message):
        ps.addelman_const(*arguments)
