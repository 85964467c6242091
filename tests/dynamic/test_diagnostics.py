"""Fits that mislead: each is told, and its remedy gives the right indices."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy.signal import lfilter
from sklearn.ensemble import RandomForestRegressor
from sklearn.linear_model import LinearRegression
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import PolynomialFeatures
from statsmodels.tsa.stattools import grangercausalitytests

import pysensitivity as ps
from tests.dynamic.common import assert_same, fit, measured


def hourly(**columns):
    table = pd.DataFrame(columns)
    return table.set_axis(pd.date_range("2024-01-01", periods=len(table), freq="h"))


def wandering(seed, memory, n=2000):
    """Of variance 1."""
    noise = np.random.default_rng(seed).normal(size=n)
    return lfilter([np.sqrt(1 - memory**2)], [1, -memory], noise)


def driven(a, b, drive, noise=0.1):
    return hourly(a=a, b=b, Y=np.roll(drive, 1) + noise * wandering(3, 0, len(a)))


def told(table, check, message, **options):
    with pytest.warns(ps.SensitivityWarning, match=message) as caught:
        x = fit(table, **options)
    assert x.diagnostics.query("warns").index.tolist() == [check] and len(caught) == 1
    assert x.diagnostics.at[check, "message"] in repr(x)
    return x


def first_order(x, t=4, **options):
    return x.indices(times=[t], nboot=0, **options)["original"].to_numpy()


A, B = wandering(1, 0.5), wandering(2, 0.5)
CURVED = driven(A, B, 2 * A**2 + B)


def test_inputs_that_explain_nothing():
    table = hourly(a=wandering(1, 0.9), b=wandering(2, 0.9), Y=wandering(3, 0.9))
    x = told(table, "unexplained", "explain .* of the variance of 'Y'.*Add the inputs")
    assert x.unexplained > 0.95


def test_inputs_that_act_within_the_step():
    a, b = wandering(1, 0), wandering(2, 0)
    table = hourly(a=a, b=b, Y=a + b + 0.1 * wandering(3, 0))
    told(table, "unexplained", "lag0=True")
    assert_allclose(first_order(fit(table, lag0=True), 0), 0.5, atol=0.04)


def test_unexplained_share_counts_the_noise_that_the_output_remembers():
    a, noise = wandering(1, 0, 8000), wandering(3, 0, 8000)
    table = hourly(a=a, Y=lfilter([0, 1], [1, -0.9], a + noise))
    for mask in (None, "weekdays"):
        assert fit(table, mask=mask).unexplained == pytest.approx(0.5, abs=0.06)
    x = fit(table)
    granger = grangercausalitytests(x.standardized[["Y", "a"]], [2])[2][0]["ssr_ftest"][0]
    assert x.diagnostics.at["unexplained", "F"] == pytest.approx(granger, rel=1e-3)


def test_a_response_that_is_not_linear():
    with pytest.warns(ps.SensitivityWarning) as caught:
        x = fit(CURVED)
    assert "not linear, most of all in 'a':" in str(caught[-1].message)
    assert all("regressor=" in str(warning.message) for warning in caught)
    assert x.diagnostics.at["nonlinear", "share"] == pytest.approx(8 / 9, abs=0.03)
    told(driven(A, B, A * B + B), "nonlinear", "'a' times 'b'")
    told(driven(A, B, A**2 + B), "nonlinear", "not linear", regressor=LinearRegression())


def test_a_regressor_gets_the_curved_response_right():
    quadratic = make_pipeline(PolynomialFeatures(2), LinearRegression())
    x = fit(CURVED, lags=1, regressor=quadratic)
    assert not hasattr(quadratic[-1], "coef_") and x.unexplained < 0.01
    table = x.indices(2, nboot=40, rng=1)
    assert table.loc[0, "original"].isna().all()
    assert (table.loc[2, "min. c.i."] < [8 / 9, 1 / 9]).all()
    assert (table.loc[2, "max. c.i."] > [8 / 9, 1 / 9]).all() and table["std. error"].max() < 0.06
    sampled = ps.sobolDynamic(x.model, x.process, times=[2], estimator="janon")
    assert_allclose(sampled.S["original"], [8 / 9, 1 / 9], atol=0.04)
    with pytest.raises(TypeError, match="needs an ARXModel"):
        ps.sobolDynamic(x.model, x.process, 2, method="exact")


@pytest.mark.parametrize("options", [{}, {"lag0": True}])
def test_a_linear_regressor_is_the_linear_model(options):
    table, paths = measured(), ps.dynamic_toy_process().simulate(5, 6)
    x = fit(table, regressor=LinearRegression(fit_intercept=False), **options)
    assert_allclose(x.model(paths), fit(table, **options).model(paths), atol=1e-10)


def test_a_forest_cannot_explain_noise_and_leaves_numpy_alone():
    table, state = hourly(a=A, b=B, Y=wandering(3, 0))[:300], np.random.get_state()[1:3]
    told(table, "unexplained", "explain 0.0%", lags=1, regressor=RandomForestRegressor(5))
    np.testing.assert_equal(np.random.get_state()[1:3], state)


def test_a_shared_annual_cycle():
    n = 8760
    season = 2 * np.sin(2 * np.pi * np.arange(n) / 8766 + 1)
    a, b = season + wandering(1, 0.5, n), season + wandering(2, 0.5, n)
    table = driven(a, b, a)
    x = told(table, "shared cycle", r"share a cycle of a year.*period=\[24, 8766\]", period=24)
    assert first_order(x)[1] > 0.5
    x = fit(table, period=[24, 8766])
    assert_allclose(first_order(x), [1, 0], atol=0.01)
    assert x.period == [24, 8766] and "24 and 8766 steps" in repr(x)
    assert_same(fit(table, period=("365.25D", "1D")), x)
    hours = table.index.hour
    parts = x.trend + x.mean.loc[hours].values + x.scale.loc[hours].values * x.standardized
    assert_allclose(parts, table)


@pytest.mark.parametrize(
    "wave, dated, message, remedy",
    [
        (np.sin(2 * np.pi * np.arange(2000) / 24), True, "a day.*period=24[.]", {"period": 24}),
        (np.sin(2 * np.pi * np.arange(2000) / 50), False, "period=50[.]", {"period": 50}),
        (np.sin(2 * np.pi * np.arange(2000) / 365.25), False, r"period=\[36", {"period": [365.25]}),
        (np.linspace(-1, 1, 2000), False, "slow drift.*detrend=3", {"detrend": 3}),
    ],
)
def test_other_shared_cycles(wave, dated, message, remedy):
    table = driven(A + 2 * wave, B + 2 * wave, A + 2 * wave)
    table = table if dated else table.reset_index(drop=True)
    told(table, "shared cycle", message)
    assert_allclose(first_order(fit(table, **remedy)), [1, 0], atol=0.02)


@pytest.mark.parametrize("detrend", [False, True, "7D"])
def test_a_day_whose_shape_changes_over_the_week_is_removed_whole(detrend):
    table, options = measured(1500), {"period": [24, 168], "detrend": detrend}
    turns = 2 * np.pi * np.arange(1500)
    cycle = np.cos(turns / 168) + (3 + np.sin(turns / 84)) * np.sin(turns / 24)
    assert_same(fit(table.add(cycle, axis=0), **options), fit(table, **options))


def test_sensor_noise_at_night():
    day = np.maximum(np.sin(2 * np.pi * (np.arange(2000) % 24 - 6) / 24), 0)
    sun = day * (5 + 1.5 * A)
    table = driven(sun + 0.01 * wandering(4, 0), B, sun + B)
    x = told(table, "amplified noise", r"\['a'\] hardly vary.*periodic_scale=False", period=24)
    truth = 2.25 / 4 / (1 + 2.25 / 4)
    assert first_order(x)[0] < truth - 0.1
    cured = fit(table, period=24, periodic_scale=False)
    assert first_order(cured)[0] == pytest.approx(truth, abs=0.04)


def test_scales_that_differ_by_chance_are_not_taken_for_noise():
    swing = 2 + np.sin(2 * np.pi * np.arange(240) / 24)
    for seed in range(10, 30):
        a, b = wandering(seed, 0.8, 240), wandering(seed + 20, 0.3, 240)
        x = fit(driven(a, b, a + b).mul(swing, axis=0), period=24)
        assert not x.diagnostics.at["amplified noise", "warns"]


@pytest.mark.parametrize("acts", ["value", "score"])
def test_empirical_marginals(acts):
    # With white scores of correlation r, E[b | a] = r z and E[a | b] = exp(r b + (1 - r^2) / 2).
    z, r = wandering(1, 0, 20_000), 0.8
    b, e = r * z + 0.6 * wandering(2, 0, 20_000), np.e
    var, cov = e * (e - 1), r * np.sqrt(e)
    truth = np.array([var + r * r - 2 * cov, e * np.expm1(r * r) + 1 - 2 * cov]) / (
        var + 1 - 2 * cov
    )
    truth = truth if acts == "value" else [0.1, 0.1]
    table = driven(np.exp(z), b, (np.exp(z) if acts == "value" else z) - b)
    x = fit(table, lags=1, marginals="empirical")
    assert_allclose(first_order(x, 1), truth, atol=0.03)
    assert (x.summary()["Jarque-Bera p"][:2] > 0.01).all()


@pytest.mark.parametrize("window", [None, 1])
def test_exact_indices_of_empirical_marginals_are_the_sampled_ones(window):
    rain, b = np.maximum(A, 0), 0.7 * A + B**3 / 4
    table = driven(rain, b, lfilter([1], [1, -0.6], 3 * rain - b))
    x, options = fit(table, marginals="empirical"), {"times": [1, 4], "window": window}
    exact = ps.sobolDynamic(x.model, x.process, method="exact", **options).S["original"]
    sampled = ps.sobolDynamic(x.model, x.process, N=40_000, estimator="janon", **options).S
    assert ((sampled["original"] - exact).abs() < 3.5 * sampled["std. error"]).all()


def test_plots_use_the_dates_and_break_at_gaps():
    x = fit(measured(tz="Asia/Tokyo"), period=24, mask="weekdays")
    for check in x.diagnostics.index:
        x.plot(check=check).figure.canvas.draw()
    ax = x.plot(check="unexplained")
    times, values = ax.lines[0].get_data()
    assert ax.get_xlabel() == "Date" and times[0] == x.residuals.index[0]
    assert np.isnan(values).sum() == 3
    ax = x.plot(indices=x.indices(3, nboot=40, field="Shapley"))
    assert ax.get_xlabel() == "Time (steps of 1h)" and "Shapley shares (" in ax.get_title()


@pytest.mark.parametrize(
    "columns, options, error, message",
    [
        ({}, {"marginals": "normal"}, ValueError, "marginals must be one of"),
        (
            {"c": np.exp(A)},
            {"marginals": "empirical"},
            ValueError,
            r"'c' .* with \['a'\].*monotone",
        ),
        ({"c": A - B}, {}, ValueError, r"'c' .* collinear with \['a', 'b'\]"),
        ({}, {"regressor": LinearRegression}, TypeError, r"instance: LinearRegression\(\)"),
        ({}, {"regressor": "forest"}, TypeError, "must have fit and predict"),
        ({}, {"period": []}, ValueError, "distinct cycles"),
        ({}, {"period": [24, "1D"]}, ValueError, "distinct cycles"),
        ({}, {"period": [24, -1]}, ValueError, "period must be a positive"),
        ({}, {"period": 8766}, ValueError, r"too few rows.*period=\[24, 8766\]"),
    ],
)
def test_mistakes_are_named(columns, options, error, message):
    with pytest.raises(error, match=message):
        fit(CURVED.assign(**columns), **options)
