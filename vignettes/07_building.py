# %% [markdown]
# # A building from measurements
#
# Which neighbouring temperature tells most about a room's? This goes from a table of measurements
# to Sobol' indices over time, by Appendix B of Grandjacques, Janon, Delinchant and Adrot.
#
# It uses the UCI *Appliances energy prediction* data (Candanedo, Feldheim and Deramaix, Energy and
# Buildings 140 (2017) 81-97, doi 10.24432/C5VC8G) if the path of `energydata_complete.csv` is the
# first argument, or is in the environment variable `HOUSE_CSV`. Otherwise it uses **simulated**
# data: the paper's VAR(2) and an illustrative room, under a daily cycle and a season.
#
# - **Exactly**: the indices of the fitted model, which need no sampling. For the house they are
#   checked to four digits.
# - **In kind**: the paper's study. Its classroom's data are not published, so this is another
#   building, or a simulated one.

# %%
import os
import sys
import warnings

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd

import pysensitivity as ps

# A notebook's kernel has arguments of its own.
argument = [word for word in sys.argv[1:2] if word.lower().endswith(".csv")]
path = argument[0] if argument else os.environ.get("HOUSE_CSV")


def simulated(days=365):
    process, n = ps.building_process(), 24 * days
    paths = process.simulate(1, n - 1, rng=1)
    hours = pd.date_range("2023-01-01", periods=n, freq="h")
    table = pd.DataFrame(paths[0], hours, process.names)
    table["room"] = ps.building_model()(paths)[0] + ps.rnorm(n, sd=0.02, rng=2)
    cycle = np.sin(2 * np.pi * (hours.hour.to_numpy() - 9) / 24)
    season = np.linspace(-6, 6, n)
    return (table / table.std()).add(20 + 2 * cycle + season, axis=0)


if path:
    print("Measured data: the ironing room of a house, every ten minutes.")
    # The last week of the file looks interpolated.
    table = ps.read_table(path).set_index("date").loc["2016-01-12":"2016-05-20"]
    # Two bedrooms, the bathroom, the living room and the nearest airport.
    output, inputs, detrend = "T7", ["T8", "T9", "T5", "T2", "T_out"], "7D"
else:
    print("No file was given, so the data are SIMULATED from the paper's VAR(2).")
    table = simulated()
    output, inputs, detrend = "room", ps.building_process().names, "linear"

daily = table[[*inputs, output]].resample("1D").mean()
_, ax = plt.subplots(figsize=(7, 4), layout="constrained")
daily.plot(
    ax=ax, xlabel="Date", ylabel="Daily mean (°C)", colormap="viridis", style=["-", "--"] * 3
)
ax.legend(loc="upper left", bbox_to_anchor=(1.01, 1), frameon=False)

# %% [markdown]
# ## The paper's recipe
#
# Average by the hour, remove the daily mean and scale, fit a VAR(2) to the inputs, and regress the
# room on two lags. The fit warns, and the warning matters.

# %%
recipe = {"output": output, "inputs": inputs, "period": 24, "lags": 2, "resample": "1h"}
with warnings.catch_warnings(record=True) as caught:
    warnings.simplefilter("always")
    fit = ps.fitDynamic(table, **recipe)
print(fit)
assert any("near a unit root" in str(warning.message) for warning in caught)


def indices(model, process):
    # The inputs act from lag 1, so the output is constant at time 0.
    return ps.sobolDynamic(model, process, times=range(1, 49), method="exact")


seasonal = indices(fit.model, fit.process)
seasonal.plot().set_title("With the season left in")
if path:
    known = [0.9080, 0.9933, 0.9488, 0.8100, 0.7113]
    assert np.allclose(seasonal.S.loc[48, "original"], known, atol=5e-5)

# %% [markdown]
# Every index is high. The season moves all the series together, so any one of them gives away the
# season, and with it most of the room's variance.
#
# ## Without the season
#
# `detrend=` removes it: a seven-day moving mean for the house, a line for the simulation.

# %%
fit = ps.fitDynamic(table, detrend=detrend, **recipe)
detrended = indices(fit.model, fit.process)
detrended.plot().set_title("With the season removed")

results = {"with the season": seasonal, "without": detrended}
if not path:
    results["truth"] = indices(ps.building_model(), ps.building_process())
both = pd.DataFrame({name: x.S.loc[48, "original"] for name, x in results.items()})
print(f"Indices after 48 hours\n{both.round(4)}")
assert both["without"].mean() < both["with the season"].mean()
if not path:
    assert np.allclose(both["without"], both["truth"], atol=0.05)

# %% [markdown]
# ## Is the fit good enough?
#
# The residuals should be white and Gaussian. A small `Ljung-Box p` asks for more lags, and leaving
# `lags` out lets AIC choose. A small `Jarque-Bera p` means heavy tails or skewness, which are usual
# in an occupied house: the indices are then those of the best linear prediction. Working days can
# be fitted alone, and no regression crosses a weekend.

# %%
print(fit.summary().round(3).to_string())
fit.plot()

for name, change in {"order by AIC": {"lags": None}, "weekdays": {"mask": "weekdays"}}.items():
    other = ps.fitDynamic(table, detrend=detrend, **recipe | change)
    both[f"{name} ({other.lags} lags)"] = indices(other.model, other.process).S.loc[48, "original"]
print(both.round(3).to_string())
assert both.idxmax().nunique() == 1  # the leading input does not depend on these choices
