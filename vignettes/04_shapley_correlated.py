# %% [markdown]
# # Shapley effects with correlated inputs
#
# When inputs are correlated, Sobol' indices no longer split the variance: they need not sum to 1,
# and a first-order index can exceed the total one. Shapley effects always split it. This vignette
# follows both as a correlation varies, on a model simple enough to have a closed form. R's help
# page takes it from Iooss and Prieur (2019), International Journal for Uncertainty Quantification
# 9, 493-514.
#
# - **Exactly:** the closed form below, which `shapleyLinearGaussian` meets to rounding, and what
#   R prints for the Gaussian example of `?shapleyPermEx` after `set.seed(1)`.
# - **In kind:** the estimated points along the curves. They are Monte Carlo estimates, so they
#   match only within their errors, and those from one sample also carry a bias.

# %%
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from scipy import stats

import pysensitivity as ps

COLOURS, MARKERS = ["#0072B2", "#D55E00", "#009E73"], "o^s"
NAMES = ["X1", "X2", "X3"]

# %% [markdown]
# ## The model and its closed form
#
# `Y = X1 + X2 + X3`, for Gaussian inputs with standard deviations 1, 1 and `s = 2`. `X2` and `X3`
# have correlation `rho`, and `X1` is independent of both. The variance is `2 + s² + 2 rho s`, and
# each index is one of these parts divided by it:
#
# | Input | First order | Total | Shapley |
# |---|---|---|---|
# | `X1` | `1` | `1` | `1` |
# | `X2` | `(1 + rho s)²` | `1 - rho²` | the mean of the two |
# | `X3` | `(s + rho)²` | `s² (1 - rho²)` | the mean of the two |
#
# The Shapley effect is the mean of the other two only because just two inputs are linked.


# %%
def model(X):
    return X.sum(axis=1)


def covariance(rho, s=2):
    return [[1, 0, 0], [0, 1, rho * s], [0, rho * s, s**2]]


def closed_form(rho, s=2):
    first = np.array([1, (1 + rho * s) ** 2, (s + rho) ** 2])
    total = np.array([1, 1 - rho**2, s**2 * (1 - rho**2)])
    parts = {"Shapley": (first + total) / 2, "SobolS": first, "SobolT": total}
    return pd.DataFrame(parts, NAMES) / (2 + s**2 + 2 * rho * s)


for rho in np.linspace(-1, 1, 21):
    effects = ps.shapleyLinearGaussian([1, 1, 1], covariance(rho))
    assert np.allclose(effects, closed_form(rho)["Shapley"], rtol=0, atol=1e-12)

exact = closed_form(0.9)
print(pd.concat([exact, exact.sum().to_frame("sum").T]).round(3))

# %% [markdown]
# At `rho = 0.9` the first-order indices sum to 1.8, since `X2` and `X3` each get credit for what
# they share. The total indices sum to 0.2, since neither does.
#
# ## Estimating them with a model
#
# `shapleyPermEx` needs to draw some inputs given the others. `MultivariateNormal` supplies the two
# samplers, with the draws of R's `mvtnorm` and `condMVNorm`.

# %%
law = ps.MultivariateNormal([0, 0, 0], covariance(0.9))
ps.set_seed(1)
x = ps.shapleyPermEx(model, law.Xall, law.Xset, d=3, Nv=10_000, No=1000, Ni=3)
print(x)

from_r = [0.104398679344, 0.417733881078, 0.477867439577]  # x$Shapley in sensitivity 1.31.0
assert np.allclose(x.Shapley["original"], from_r, rtol=0, atol=1e-9)

# %% [markdown]
# Those tables are R's, and so are their standard errors: too large for the Shapley effects, and
# too small for some Sobol' indices. `confint` gives intervals that hold their level, from the same
# runs.

# %%
intervals = x.confint().assign(exact=exact.to_numpy().ravel("F"))
print(intervals.round(4))
assert ((intervals["original"] - intervals["exact"]).abs() < 3 * intervals["std. error"]).all()

# %% [markdown]
# ## As the correlation varies
#
# The lines are the closed form. The points are `shapleyPermEx` with 5,600 runs each, and the bars
# its 95% intervals.

# %%
rhos, fine = np.linspace(-0.9, 0.9, 13), np.linspace(-1, 1, 201)
laws = {rho: ps.MultivariateNormal([0, 0, 0], covariance(rho)) for rho in rhos}
curves = pd.concat({rho: closed_form(rho) for rho in fine})
truth = pd.concat({rho: closed_form(rho) for rho in rhos})

ps.set_seed(2)
estimates = pd.concat(
    {
        rho: ps.shapleyPermEx(model, law.Xall, law.Xset, d=3, Nv=2000, No=100).confint()
        for rho, law in laws.items()
    }
)

titles = {"Shapley": "Shapley effect", "SobolS": "First-order index", "SobolT": "Total index"}
figure, axes = plt.subplots(1, 3, figsize=(11, 3.8), sharey=True, layout="constrained")
held = []
for ax, (field, title) in zip(axes, titles.items()):
    for name, colour, marker in zip(NAMES, COLOURS, MARKERS):
        found = estimates.xs((field, name), level=[1, 2])
        ax.plot(fine, curves[field].xs(name, level=1), color=colour, linewidth=1)
        ax.vlines(rhos, found["min. c.i."], found["max. c.i."], color=colour)
        ax.plot(rhos, found["original"], marker, color=colour, markersize=4, label=name)
        held += list(truth[field].xs(name, level=1).between(found["min. c.i."], found["max. c.i."]))
    ax.set(title=title, xlabel="Correlation of X2 and X3")
axes[0].set_ylabel("Share of the variance")
axes[0].legend()

print(f"{sum(held)} of the {len(held)} intervals hold the exact value.")
assert np.mean(held) > 0.88

# %% [markdown]
# As the correlation nears 1 or -1, `X2` and `X3` become one input. Both total indices vanish,
# although the pair explains most of the variance, while the Shapley effects split the pair's share
# evenly. At `rho = -0.5`, the first-order index of `X2` is 0 although the model uses it.
#
# ## Which estimator?
#
# With a model, use all orders of the inputs, or random ones when there are more than about seven
# inputs. With only a sample of inputs and outputs, use nearest neighbours. Here each gets 5,600
# runs at each of the 13 correlations.

# %%
ps.set_seed(3)
errors = {}
for rho, law in laws.items():
    X = law.Xall(5600)
    y = model(X)
    X = X / X.std(axis=0)  # neighbours are sought by distance, so the units must be alike
    found = {
        "shapleyPermEx": ps.shapleyPermEx(model, law.Xall, law.Xset, 3, 2000, No=100).Shapley,
        "shapleyPermRand": ps.shapleyPermRand(model, law.Xall, law.Xset, 3, 2000, m=600).Shapley,
        "shapleysobol_knn": ps.shapleysobol_knn(X=X).tell(y).Shap,
        "shapleySubsetMc": ps.shapleySubsetMc(X, y).summary(),
    }
    table = pd.DataFrame({method: table["original"] for method, table in found.items()})
    assert np.allclose(table.sum(), 1)
    errors[rho] = table.sub(closed_form(rho)["Shapley"], axis=0)

rmse = (pd.concat(errors) ** 2).mean() ** 0.5
print(rmse.round(3).to_frame("root-mean-square error"))
assert rmse.max() < 0.04 and rmse["shapleysobol_knn"] < rmse["shapleyPermEx"]

# %% [markdown]
# With three inputs the neighbours win, because every run serves every subset of the inputs. That
# does not last: with more inputs the nearest row is no longer near, and a strong input loses part
# of its effect to the others. Below, only the first of `d` independent inputs matters, so its
# effect is 1. The neighbours get 500 rows. `shapleyPermRand` has no such bias, but needs more runs.

# %%
ps.set_seed(4)
first = {}
for d in (3, 10, 25):
    law = ps.MultivariateNormal(np.zeros(d), np.eye(d))
    X = law.Xall(500)
    by_neighbours = ps.shapleysobol_knn(lambda X: X[:, 0], X, n_perm=10 if d > 3 else None)
    by_orders = ps.shapleyPermRand(lambda X: X[:, 0], law.Xall, law.Xset, d, Nv=10_000, m=800)
    first[d] = {
        "shapleysobol_knn": by_neighbours.Shap["original"]["X1"],
        "shapleyPermRand": by_orders.Shapley["original"]["X1"],
    }
first = pd.DataFrame(first).T.rename_axis("d")
print(first.round(2))
assert first["shapleysobol_knn"][25] < 0.9 and np.allclose(first["shapleyPermRand"], 1, atol=0.07)

# %% [markdown]
# ## An input that the model does not use
#
# Let `Y = X1 + X2`. The unused `X3` still has the Shapley effect `rho² / 4`, because it tells
# something about `X2`. Proportional marginal effects also sum to 1, but give it nothing. Use them
# to decide which inputs can be left out.

# %%
X = ps.MultivariateNormal([0, 0, 0], covariance(0.9, s=1)).Xall(5000, rng=5)
y = X[:, 0] + X[:, 1]
table = pd.DataFrame(
    {
        "Shapley, exact": ps.shapleyLinearGaussian([1, 1, 0], covariance(0.9, s=1)),
        "Shapley": ps.shapleysobol_knn(X=X).tell(y).Shap["original"],
        "PME": ps.pme_knn(X=X).tell(y).PME["original"],
    }
)
print(table.round(3))
assert np.isclose(table["Shapley, exact"]["X3"], 0.9**2 / 4)
assert np.allclose(table["Shapley"], table["Shapley, exact"], atol=0.02)
assert np.allclose(table["PME"], [0.5, 0.5, 0], atol=0.02)

# %% [markdown]
# ## Inputs that are not Gaussian
#
# `GaussianCopula` joins any marginals. Shapley effects do not change when each input goes through
# a one-to-one map, so with lognormal inputs the logarithm of their product has the effects above.

# %%
marginals = {"a": stats.lognorm(1), "b": stats.lognorm(1), "c": stats.lognorm(2)}
law = ps.GaussianCopula(marginals, {("b", "c"): 0.9})
x = ps.shapleyPermRand(
    lambda X: np.log(X["a"] * X["b"] * X["c"]), law.Xall, law.Xset, d=3, Nv=10_000, m=10_000, rng=6
)
x.plot(title="Lognormal inputs, b and c correlated")
print(x.confint().loc["Shapley"].round(3))
assert np.allclose(x.Shapley["original"], exact["Shapley"], atol=0.02)
