import numpy as np
import pytest
from scipy import integrate, stats

import pysensitivity as ps


@pytest.mark.parametrize(
    ("threshold", "p", "effects"),
    [
        (4, 4.911637e-3, [0.356643, 0.321679, 0.321679]),
        (7.4, 8.910675e-7, [0.335655, 0.332173, 0.332173]),
    ],
)
def test_exact_gaussian_answers(threshold, p, effects):
    case = ps.gaussian_sum_case(threshold)
    assert case.probability == pytest.approx(p, rel=1e-6)
    np.testing.assert_allclose(case.Shapley, effects, atol=1e-6)


@pytest.mark.parametrize("make", [ps.cantilever_beam_case, ps.fire_spread_case])
def test_published_answers_are_reproduced(make):
    case = make()
    x = ps.shapleyTarget(case.model, case.inputs, case.threshold, 100_000)
    assert x.probability == pytest.approx(case.probability, rel=0.04)
    assert np.sqrt(np.mean((x.Shapley["original"] - case.Shapley) ** 2)) < 0.02


def test_beam_loads_have_their_mean_and_variation():
    law = ps.cantilever_beam_case().inputs.marginals["F_X"]
    assert (law.mean(), law.std()) == pytest.approx((556.8, 0.08 * 556.8))


def test_truncated_lognormal():
    law, whole = ps.fire_spread_case().inputs.marginals["P"], stats.lognorm(0.64, 0, np.exp(-2.19))
    x = np.array([0.01, 0.1, 0.9])
    assert law.support() == pytest.approx((0, 1))
    np.testing.assert_allclose(law.cdf(x), whole.cdf(x) / whole.cdf(1))
    np.testing.assert_allclose([law.ppf(law.cdf(x)), law.isf(law.sf(x))], [x, x], rtol=1e-9)
    assert integrate.quad(law.pdf, 0, 0.1)[0] == pytest.approx(law.cdf(0.1))
