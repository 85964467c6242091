# %% [markdown]
# # Sobol' indices: which estimator, and how many runs
#
# For independent inputs, the first-order index of an input is the share of the output's variance
# that it explains alone. Its total index adds all its interactions. This vignette compares the
# estimators on two functions whose indices are known, and then chooses the sample size `n`.
#
# - **Exactly:** the closed forms of the Ishigami function and of Sobol's g-function, and what R
#   prints for `soboljansen` after `set.seed(1)`, bootstrap included.
# - **In kind:** the ranking of the estimators, and the fall of the error as `1 / sqrt(n)`. They are
#   measured on a few dozen repeats, so the figures move by a tenth or so with the seed, and
#   another model can rank close estimators differently.

# %%
import warnings

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd

import pysensitivity as ps

# %% [markdown]
# ## Two functions with known indices
#
# Ishigami's function is `sin X1 + 7 sin² X2 + 0.1 X3⁴ sin X1`, on inputs uniform between -π and π.
# `X3` acts only together with `X1`. The g-function is the product of `(|4 Xj - 2| + aj) / (1 + aj)`
# over eight inputs uniform between 0 and 1. The larger `aj`, the less input `j` matters.

# %%
v1, v2, v13 = (1 + 0.1 * np.pi**4 / 5) ** 2 / 2, 49 / 8, 0.08 * np.pi**8 / 225
ishigami = pd.DataFrame({"S": [v1, v2, 0], "T": [v1 + v13, v2, v13]}, ["X1", "X2", "X3"])
ishigami /= v1 + v2 + v13

v = 1 / (3 * (1 + np.array([0, 1, 4.5, 9, 99, 99, 99, 99])) ** 2)
g = pd.DataFrame({"S": v, "T": v * np.prod(1 + v) / (1 + v)}, [f"X{j}" for j in range(1, 9)])
g /= np.prod(1 + v) - 1

print(pd.concat({"Ishigami": ishigami, "g-function": g}).round(5))

# %% [markdown]
# ## One analysis
#
# A pick-freeze estimator takes two independent samples of `n` rows and runs the model on mixtures
# of their columns: `n (p + 2)` runs for both indices of `p` inputs. In R:
#
# ```r
# set.seed(1)
# X1 <- data.frame(matrix(runif(6000, -pi, pi), 2000))
# X2 <- data.frame(matrix(runif(6000, -pi, pi), 2000))
# soboljansen(ishigami.fun, X1, X2, nboot = 100)
# ```

# %%
ps.set_seed(1)
X1, X2 = ps.runif((2000, 3), -np.pi, np.pi), ps.runif((2000, 3), -np.pi, np.pi)
x = ps.soboljansen(ps.ishigami_fun, X1, X2, nboot=100)
print(x)
x.plot().set_title("Ishigami's function, n = 2,000")

from_r = {  # x$T in sensitivity 1.31.0
    "original": [0.564866410598, 0.444455119307, 0.253077269094],
    "std. error": [0.0345978639308, 0.0178415564222, 0.0112196809155],
}
assert np.allclose(x.T[list(from_r)], pd.DataFrame(from_r), rtol=0, atol=1e-9)
for field in ("S", "T"):
    assert ((x[field]["original"] - ishigami[field]).abs() < 3 * x[field]["std. error"]).all()

# %% [markdown]
# ## The estimators at equal cost
#
# Each estimator gets 10,000 runs, so those that need more runs for each row get fewer rows.
# `sobolEff` gives one kind of index a call, here the first-order ones, and `sobolrank` gives only
# those, from a single sample.

# %%
RUNS, REPEATS = 10_000, 50
MODELS = {
    "Ishigami": (ps.ishigami_fun, (-np.pi, np.pi), ishigami),
    "g-function": (ps.sobol_fun, (0, 1), g),
}
# For each estimator: its number of samples, and its runs a row for p inputs.
ESTIMATORS = {
    ps.sobol2002: (2, lambda p: p + 2),
    ps.sobol2007: (2, lambda p: p + 2),
    ps.soboljansen: (2, lambda p: p + 2),
    ps.sobolmartinez: (2, lambda p: p + 2),
    ps.sobolowen: (3, lambda p: 3 * p + 2),
    ps.sobolEff: (2, lambda p: p + 1),
    ps.sobolrank: (1, lambda p: 1),
}


def root_mean_square_errors(estimator, model, bounds, exact):
    samples, cost = ESTIMATORS[estimator]
    p, squares = len(exact), []
    fields = ["S"] if estimator in (ps.sobolEff, ps.sobolrank) else ["S", "T"]
    for _ in range(REPEATS):
        x = estimator(model, *(ps.runif((RUNS // cost(p), p), *bounds) for _ in range(samples)))
        assert 0.99 * RUNS < len(x.y) <= RUNS
        squares.append([(x[field]["original"] - exact[field]) ** 2 for field in fields])
    return pd.DataFrame(np.sqrt(np.mean(squares, axis=0)), fields, exact.index)


ps.set_seed(2)
errors = {
    name: pd.concat({f.__name__: root_mean_square_errors(f, *case) for f in ESTIMATORS})
    for name, case in MODELS.items()
}
first, total = (
    pd.concat({name: table.xs(field, level=1) for name, table in errors.items()}, axis=1)
    for field in ("S", "T")
)
shown = [("Ishigami", name) for name in ishigami.index]
shown += [("g-function", name) for name in ("X1", "X2", "X4", "X8")]
for kind, table in (("first-order", first), ("total", total)):
    print(f"Root-mean-square error of the {kind} indices")
    print(table[shown].to_string(float_format="{:.5f}".format), end="\n\n")

# %%
COLOURS = ["#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000"]
figure, axes = plt.subplots(1, 2, figsize=(10, 4), sharey=True, layout="constrained")
for ax, table, field, kind in zip(axes, (first, total), "ST", ("first-order", "total")):
    for (name, row), colour, marker in zip(table["g-function"].iterrows(), COLOURS, "o^vsDPX"):
        ax.loglog(g[field][:5], row[:5], color=colour, marker=marker, label=name)
    ax.set(xlabel=f"Exact {kind} index", title=f"g-function, {kind} indices")
axes[0].set_ylabel("Root-mean-square error, 10,000 runs")
figure.legend(handles=list(axes[0].lines), loc="outside right upper")

small_first, small_total = first["g-function", "X8"], total["g-function", "X8"]
assert small_first["sobolowen"] < small_first["sobol2007"] < small_first["soboljansen"] / 10
assert small_total["soboljansen"] < small_total["sobol2007"] / 10
assert first["g-function", "X1"].idxmin() == "sobolrank"
assert (total.loc["soboljansen"] < total.loc["sobol2002"]).all()

# %% [markdown]
# No estimator wins everywhere:
#
# - For **total** indices, use `soboljansen` or `sobolmartinez`. Their error shrinks with the index,
#   which is what it takes to show that an input can be fixed.
# - For **small first-order** indices, use `sobolowen` or `sobol2007`. The error of `soboljansen`,
#   `sobolmartinez` and `sobolEff` has a floor near `1 / sqrt(n)`, however small the index.
# - For **large first-order** indices alone, `sobolrank` is the cheapest, as every run serves every
#   input.
#
# `sobol2002`, `sobol2007` and `soboljansen` share one design, so the same runs serve all three:

# %%
X1, X2 = ps.runif((1000, 8), rng=3), ps.runif((1000, 8), rng=4)
jansen = ps.soboljansen(ps.sobol_fun, X1, X2)
mauntz = ps.sobol2007(None, X1, X2).tell(jansen.y)
assert mauntz.X.equals(jansen.X)
print(pd.DataFrame({"S": mauntz.S["original"], "T": jansen.T["original"]}).round(4))

# %% [markdown]
# ## An output far from zero
#
# Adding a constant to the output changes no index. But `sobol`, `sobol2002` and `sobol2007` do not
# centre the output, in R or here, and their error grows with its mean. They warn, and
# `center=True` is the remedy.

# %%
with warnings.catch_warnings(record=True) as caught:
    warnings.simplefilter("always")
    raw = ps.sobol2007(None, X1, X2).tell(jansen.y + 300)
centred = ps.sobol2007(None, X1, X2, center=True).tell(jansen.y + 300)
print(caught[0].message)
table = pd.DataFrame({"default": raw.S["original"], "center=True": centred.S["original"]})
print(table.assign(exact=g["S"]).head(4).round(3))
worst = table.sub(g["S"], axis=0).abs().max()
assert worst["default"] > 1 and worst["center=True"] < 0.1

# %% [markdown]
# ## Choosing n
#
# Intervals narrow as `1 / sqrt(n)`, so a small pilot says what a given precision will cost.
# `confint` needs neither new runs nor a bootstrap. Suppose that every index of Ishigami's function
# is wanted to within 0.02.


# %%
def analyse(n):
    X1, X2 = ps.runif((n, 3), -np.pi, np.pi), ps.runif((n, 3), -np.pi, np.pi)
    return ps.soboljansen(ps.ishigami_fun, X1, X2)


def largest_radius(intervals):
    return (intervals["max. c.i."] - intervals["min. c.i."]).max() / 2


ps.set_seed(5)
radius = largest_radius(analyse(500).confint())
n = round(500 * (radius / 0.02) ** 2)
x = analyse(n)
print(f"The pilot of 500 rows is good to {radius:.3f}, so take n = {n:,}: {len(x.y):,} runs.")
intervals = x.confint().assign(exact=ishigami.to_numpy().ravel("F"))
print(intervals.round(4))
assert 0.016 < largest_radius(intervals) < 0.024
assert ((intervals["original"] - intervals["exact"]).abs() < 3 * intervals["std. error"]).all()

# %% [markdown]
# `convergence` repeats the estimate on the first rows only, again without new runs. The bands
# should narrow steadily. A late jump means that a few rare, large outputs carry the variance, and
# that the intervals cannot be trusted yet.

# %%
sizes = np.geomspace(200, n, 12).round()
convergence = x.convergence(sizes)
ax = convergence.plot(field="T")
ax.hlines(ishigami["T"], sizes[0], n, color="0.3", linewidth=0.8)
ax.set(xscale="log", ylabel="Total index", title="Grey lines: the exact indices")

radii = convergence.summary().groupby("n").apply(largest_radius)
slope = np.polyfit(np.log(radii.index), np.log(radii), 1)[0]
print(f"The widest interval narrows as n to the power {slope:.2f}.")
assert abs(slope + 0.5) < 0.07
