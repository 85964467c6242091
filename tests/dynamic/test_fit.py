"""fitDynamic's statistics: known laws, statsmodels, and the measured house."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from statsmodels.stats.diagnostic import acorr_ljungbox
from statsmodels.tsa.api import VAR, AutoReg

import pysensitivity as ps
from tests.dynamic.common import MODEL, TOY, assert_same, fit, indices, measured


def test_recovers_the_indices_under_a_cycle_and_a_trend():
    table = measured(12_000)
    spread = table["Z"].groupby(table.index.hour).std()
    wave = np.sin(2 * np.pi * table.index.hour.to_numpy() / 24)[:, None]
    table = 20 + np.linspace(0, 9, len(table))[:, None] + 4 * wave + (2 + wave) * table
    x = ps.fitDynamic(table, "Y", period=24, detrend=True, max_lags=3)
    assert x.lags == 1 and x.process.names == x.model.names == ["X", "Z"]
    assert_allclose(indices(x.model, x.process), indices(MODEL, TOY), atol=0.02)
    assert_allclose(x.mean["Z"], 24.5 + 4 * wave[:24, 0], atol=0.15)
    assert_allclose(x.scale["Z"], spread * (2 + wave[:24, 0]), rtol=0.01)
    hours = table.index.hour
    parts = x.trend + x.mean.loc[hours].values + x.scale.loc[hours].values * x.standardized
    assert_allclose(parts, table)


def test_agrees_with_statsmodels_where_there_is_no_gap():
    table = measured(process=ps.VARProcess([0.4 * np.eye(2), [[0, 0.3], [0.3, 0]]], np.eye(2)))
    x = ps.fitDynamic(table, "Y", max_lags=5)
    z = ((table - table.mean()) / table.std()).to_numpy()
    chosen = VAR(z[:, :2]).select_order(5, trend="n")
    assert_allclose(x.aic, chosen.ics["aic"])
    assert x.lags == 2 and "by AIC among 1 to 5" in repr(x)
    var = VAR(z[:, :2]).fit(2, trend="n")
    assert_allclose(x.process.coefs, var.coefs)
    assert_allclose(x.process.sigma, var.sigma_u, atol=1e-4)  # ours centres the residuals
    past = np.hstack([np.roll(z[:, :2], lag, axis=0) for lag in (1, 2)])
    arx = AutoReg(z[:, 2], 2, trend="n", exog=past).fit()
    assert_allclose(np.r_[x.model.ar, x.model.exog[1:].ravel()], arx.params)
    summary = x.summary()
    white = acorr_ljungbox(arx.resid, [24], model_df=2)["lb_pvalue"].item()
    assert summary.loc["Y", "Ljung-Box p"] == pytest.approx(white)
    assert summary.loc["Y", "R2"] == pytest.approx(1 - arx.resid.var() / z[2:, 2].var(), abs=1e-4)
    assert summary.loc["X", "spectral radius"] == pytest.approx(1 / np.abs(var.roots).min())
    assert summary.loc["Y", "spectral radius"] == pytest.approx(1 / np.abs(arx.roots).min())
    assert (summary["order"] == 2).all()


def test_diagnostics_show_too_low_an_order_and_heavy_tails():
    table = measured(process=ps.VARProcess([0.1 * np.eye(2), 0.6 * np.eye(2)], np.eye(2)))
    assert fit(table, lags=1).summary().loc["X", "Ljung-Box p"] < 1e-6
    with pytest.warns(ps.SensitivityWarning, match="not linear"):
        summary = fit(table.assign(Z=table["Z"] ** 3)).summary()
    assert summary.loc["X", ["Ljung-Box p", "Jarque-Bera p"]].min() > 0.01
    assert summary.loc["Z", "Jarque-Bera p"] < 1e-6


def test_ljung_box_keeps_its_level_with_gaps():
    names, found = [f"u{k}" for k in range(8)], []
    for seed in range(8):
        table = pd.DataFrame(ps.rnorm((1500, 8), rng=seed), columns=names)
        table["u0"] += table["u1"].shift(fill_value=0)
        x = ps.fitDynamic(table, "u0", lags=1, mask=np.arange(1500) % 30 < 15)
        found += x.summary()["Ljung-Box p"].tolist()
    assert 0.38 < np.mean(found) < 0.62


def test_lag0_and_a_model_without_noise():
    table = measured()
    table["Y"] = 2 * table["X"] + table["Z"].shift()
    with pytest.raises(ValueError, match="collinear"):
        fit(table, lag0=True)
    x = fit(table, lags=1, lag0=True)
    assert_allclose(
        x.model.exog * x.scale["Y"][0] / x.scale.values[0, :2], [[2, 0], [0, 1]], atol=1e-2
    )
    assert np.isfinite(indices(x.model, x.process, [0])).all()


def test_units_and_a_single_input():
    table = measured()
    assert_same(fit(table * [1e-9, 1e9, 5] + [0, 1e13, 273], period=24), fit(table, period=24))
    x = fit(table, inputs="X")
    assert_allclose(indices(x.model, x.process), 1)


@pytest.mark.parametrize("detrend, degree", [(True, 1), ("linear", 1), (3, 3)])
def test_polynomial_trend_is_removed_whole_despite_gaps(detrend, degree):
    table, options = measured(), {"period": 24, "detrend": detrend, "mask": "weekdays"}
    drift = 30 * np.linspace(0, 1, len(table)) ** degree
    assert_same(fit(table.add(drift, axis=0), **options), fit(table, **options))


def test_moving_mean_is_centred_in_time():
    table = measured().drop(pd.date_range("2024-01-05", periods=30, freq="h"))
    centred = table - table.mean()
    expected = centred.rolling("48h", center=True, closed="both").mean()
    assert_allclose(fit(table, detrend="2D").trend, expected, atol=1e-12)


def test_series_that_is_flat_at_night():
    table = measured()
    table["X"] = table["X"].where(table.index.hour > 5, 0)
    with pytest.raises(ValueError, match="'X' is constant at step 0.*periodic_scale=False"):
        fit(table, period=24)
    x = fit(table, period=24, periodic_scale=False)
    assert_allclose(x.standardized.std(), 1)
    assert (x.scale.nunique() == 1).all()


def test_near_unit_roots_warn_and_detrending_cures_them():
    table = measured()
    drifting = table.add(np.linspace(0, 20, len(table)), axis=0)
    with pytest.warns(ps.SensitivityWarning, match="inputs' VAR is near a unit root.*detrend"):
        assert "Caution" in repr(fit(drifting))
    assert fit(drifting, detrend=True).spectral_radius < 0.9
    with pytest.warns(ps.SensitivityWarning, match="output's regression.*near a unit root"):
        fit(table.assign(Y=drifting["Y"] + np.arange(len(table)) / 2))


@pytest.mark.parametrize("column, subject", [("X", "inputs' VAR"), ("Y", "output's regression")])
def test_non_stationary_fit_is_refused(column, subject):
    table = measured()
    table[column] += 1.02 ** np.arange(len(table))
    with pytest.raises(ValueError, match=f"not stationary: the {subject}.*detrend"):
        fit(table, lags=1)


def test_default_order_fits_the_table():
    assert len(ps.fitDynamic(measured(), "Y").aic) == 8
    assert len(ps.fitDynamic(measured(), "Y", mask=lambda d: d.index.hour < 8).aic) == 4
