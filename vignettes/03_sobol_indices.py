# %% [markdown]
# # A first study: Sobol' indices
#
# The first-order index `S` of an input is the share of the output's variance that it explains
# alone. Its total index `T` adds its interactions. Ishigami's function,
# `sin a + 7 sin² b + 0.1 c⁴ sin a`, has both in closed form.

# %%
import numpy as np
import pandas as pd

import pysensitivity as ps

inputs = ps.Inputs(dict.fromkeys("abc", (-np.pi, np.pi)))
x = ps.sobolIndices(ps.ishigami_fun, inputs, runs=50, rng=1)

a, b, ac = (1 + 0.1 * np.pi**4 / 5) ** 2 / 2, 49 / 8, 0.08 * np.pi**8 / 225
exact = np.array([a, b, 0, a + ac, b, ac]) / (a + b + ac)
table = x.confint().loc[["S", "T"]].assign(exact=exact)
print(table.round(4))
x.plot()
assert np.allclose(table["original"], exact, atol=0.05)

# %% [markdown]
# `c` acts only together with `a`. If the intervals are too wide, `x.extend(100)` adds runs.
# `x.report("study.html")` writes the whole study to one file.
#
# ## R's estimators at equal cost
#
# These need thousands of runs, but [no metamodel](../methods/sobol.md). Each gets 10,000 runs of
# Sobol's g-function, 50 times. The table has root-mean-square errors for its strongest and weakest
# inputs; they move by a tenth with the seed.

# %%
v = 1 / (3 * (1 + np.array([0, 1, 4.5, 9, 99, 99, 99, 99])) ** 2)
known = {"S": v / (np.prod(1 + v) - 1), "T": v / (1 + v) / (1 - 1 / np.prod(1 + v))}


def errors(estimator, samples=2, runs_a_row=10, fields="ST"):
    shape = (10_000 // runs_a_row, 8)
    found = [estimator(ps.sobol_fun, *(ps.runif(shape) for _ in range(samples))) for _ in range(50)]
    gaps = {f: pd.DataFrame([x[f]["original"] - known[f] for x in found]) for f in fields}
    return (pd.concat(gaps, axis=1) ** 2).mean().loc[:, ["X1", "X8"]] ** 0.5


ps.set_seed(2)
rmse = {f.__name__: errors(f) for f in (ps.sobol2002, ps.sobol2007, ps.soboljansen)}
rmse["sobolmartinez"] = errors(ps.sobolmartinez)
rmse["sobolowen"] = errors(ps.sobolowen, 3, 26)
rmse["sobolEff"] = errors(ps.sobolEff, 2, 9, "S")
rmse["sobolrank"] = errors(ps.sobolrank, 1, 1, "S")
rmse = pd.DataFrame(rmse).T.sort_index(axis=1)
print(rmse.to_string(float_format="{:.5f}".format, na_rep=""))
assert rmse["S", "X8"]["sobolowen"] < rmse["S", "X8"]["sobol2007"]
assert rmse["S", "X8"]["sobol2007"] < rmse["S", "X8"]["soboljansen"] / 10
assert rmse["T", "X8"]["soboljansen"] < rmse["T", "X8"]["sobol2007"] / 10
assert rmse["S", "X1"].idxmin() == "sobolrank"

# %% [markdown]
# - For **total** indices, use `soboljansen` or `sobolmartinez`. Their error shrinks with the index,
#   which shows that an input can be fixed.
# - For **small first-order** indices, use `sobolowen` or `sobol2007`. The error of `soboljansen`,
#   `sobolmartinez` and `sobolEff` has a floor near `1 / sqrt(n)`.
# - For **large first-order** indices, `sobolrank` is cheapest: every run serves every input.
#
# `sobol2002`, `sobol2007` and `soboljansen` share a design, so `tell` can give one the other's `y`.
#
# ## Choosing n
#
# Their intervals narrow as `1 / sqrt(n)`, so a pilot prices a precision, here 0.02. `convergence`
# repeats the estimate on the first rows. A late jump means that a few large outputs carry the
# variance, and that the intervals cannot be trusted yet.


# %%
def radius(x):
    return (x.confint()["max. c.i."] - x.confint()["min. c.i."]).max() / 2


ps.set_seed(5)
pilot = ps.soboljansen(ps.ishigami_fun, *inputs.pair(500))
n = round(500 * (radius(pilot) / 0.02) ** 2)
x = ps.soboljansen(ps.ishigami_fun, *inputs.pair(n))
print(f"Pilot: ±{radius(pilot):.3f}. With n = {n:,}: ±{radius(x):.3f}.")
x.convergence(np.geomspace(200, n, 12).round()).plot(field="T").set_xscale("log")
assert 0.016 < radius(x) < 0.024
