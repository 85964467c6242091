import itertools

import numpy as np
import pytest

import pysensitivity as ps
from pysensitivity.formulas.aggregation import subset_members
from pysensitivity.formulas.proportional import dual, proportional_values


def by_orders(values, d):
    """Feldman's form: each order is weighted by one over the product of its chain's values."""
    shares, total = np.zeros(d), 0
    for order in map(np.array, itertools.permutations(range(d))):
        chain = values[np.cumsum(1 << order)]
        shares[order] += np.diff(chain, prepend=0) / chain.prod()
        total += 1 / chain.prod()
    return shares / total


@pytest.mark.parametrize("d", [1, 2, 4])
def test_equals_the_weighted_mean_over_orders(d):
    values = np.column_stack([np.zeros(3), ps.runif((3, 2**d - 1), -0.2, 1)])
    np.testing.assert_allclose(proportional_values(values), [by_orders(v, d) for v in values])


@pytest.mark.parametrize("scale", [1, 1e-200, 1e200])
def test_additive_game_returns_its_terms(scale):
    terms = scale * np.array([[1, 2, 3, 4], [0, 2, 0, 4], [0, 0, 0, 4], [0, 0, 0, 0]])
    np.testing.assert_allclose(proportional_values(dual(terms @ subset_members(4).T)), terms)


@pytest.mark.parametrize("null", [[1], [1, 2], [1, 2, 3], [1, 2, 4, 3, 5], [1, 2, 4, 3, 5, 6, 7]])
def test_null_subsets_are_the_limit_of_small_ones(null):
    values = np.r_[0, ps.runif(15, 0.1, 1)]
    values[null] = 1e-10
    np.testing.assert_allclose(proportional_values(values, 1e-9), by_orders(values, 4), atol=1e-7)
