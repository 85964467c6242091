# %% [markdown]
# # Dynamic inputs
#
# Grandjacques, Janon, Delinchant and Adrot define Sobol' indices for inputs that are dependent time
# series, in *Pick and freeze estimation of sensitivity indices for models with dependent and
# dynamic input processes*. The index of X at time t is the share of the variance of `Y[t]` that the
# past of X, `X[0], ..., X[t]`, explains.
#
# - **Exactly**: the paper's input processes and toy models, and the curves that its Figures 1 to 4
#   estimate, which have closed forms.
# - **In kind**: Figures 1 to 4 and Table 2, which are draws from an unpublished seed, and Figure 5,
#   whose data and coefficients are not published. The paper prints no value of an index.
# - **Not as printed**: Table 1, which does not match its labels, and Algorithm 1, which is biased.

# %%
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd

import pysensitivity as ps

ps.set_seed(1)
U = ps.VARProcess(coefs=[[[0.8, 0.4], [0.1, 0.2]]], sigma=0.1 * np.eye(2), names=["X", "Z"])
linear = ps.ARXModel(ar=[0.2], exog=[[0.3, 1]])  # Y[t] = 0.2 Y[t-1] + 0.3 X[t] + Z[t]
HORIZON = 20


def nonlinear(paths):
    x, z = paths[:, :, 0], paths[:, :, 1]
    return x * z + 0.2 * np.exp(-z)


# %% [markdown]
# ## The exact curves
#
# A linear model has `method="exact"`. For the nonlinear one, the conditional mean of
# `(X[t], Z[t])` is Gaussian. Its covariance M follows from the projection coefficients, and the
# variance of the conditional mean of Y from M.

# %%
stationary = U.covariance(0).to_numpy()


def explained(M):
    level = 0.2 * np.exp(stationary[1, 1] / 2)
    product = M[0, 0] * M[1, 1] + M[0, 1] ** 2
    return product + level**2 * np.expm1(M[1, 1]) + 2 * level * M[0, 1] * M[1, 1]


def nonlinear_index(name, t):
    weights = U.coefficients(name, t).loc[t]
    M = weights @ U.covariance(t).loc[weights.columns, weights.columns] @ weights.T
    return explained(M.to_numpy()) / explained(stationary)


times = range(HORIZON + 1)
exact = {
    "linear": ps.sobolDynamic(linear, U, HORIZON, method="exact").S["original"].unstack(),
    "nonlinear": pd.DataFrame({n: [nonlinear_index(n, t) for t in times] for n in U.names}),
}
print(pd.concat(exact, axis=1).loc[[0, 1, 2, 5, 20]].round(4))
assert np.allclose(exact["linear"].loc[20], [0.5185, 0.8573], atol=5e-5)
assert np.allclose(exact["nonlinear"].loc[20], [0.1112, 0.4864], atol=5e-5)

# %% [markdown]
# ## Figures 1 to 4
#
# Each toy model with 200 and 10,000 pairs of paths, with 95% bands. The thin black lines are exact.
# The paper draws X only.


# %%
def overlay(ax, curves, title):
    ax.plot(curves, color="black", linewidth=0.8)
    ax.set_title(title)


def largest_error(x, curves):
    """In standard errors."""
    return ((x.S["original"] - curves.to_numpy().ravel()) / x.S["std. error"]).abs().max()


_, panels = plt.subplots(2, 2, figsize=(11, 7), sharey=True, layout="constrained")
for row, (name, model) in enumerate({"linear": linear, "nonlinear": nonlinear}.items()):
    for column, N in enumerate([200, 10_000]):
        x = ps.sobolDynamic(model, U, HORIZON, N)
        title = f"Figure {2 * row + column + 1}: {name}, N = {N:,}"
        overlay(x.plot(panels[row, column]), exact[name], title)
        print(f"{title}: largest error {largest_error(x, exact[name]):.1f} standard errors")
        assert largest_error(x, exact[name]) < 4.5

# %% [markdown]
# The paper says that the index of X settles after three steps in the linear model, and at once in
# the other. Ours are the first times within 0.01 of the limit. Z takes longer, even with no memory
# in the model: its past keeps telling more of the present X.

# %%
steps = pd.DataFrame({k: ((c - c.iloc[-1]).abs() < 0.01).idxmax() for k, c in exact.items()}).T
print(steps.assign(**{"X in the paper": [3, 0]}))
assert steps["X"].tolist() == [2, 0]

# %% [markdown]
# ## Table 1
#
# The table is labelled as the regression of `Z[4]` on `X[4], X[3], ...`. Its printed values are
# near those of `Z[0]` on `X[0], X[1], ...`, which suggests that time was reversed.

# %%
weights = U.coefficients("X", 4)
table = pd.DataFrame(
    {
        "printed": [-0.21, 0.33, 0.07, 0.00, -0.01],
        "Z[4] on X[4 - k]": weights.loc[(4, "Z")].to_numpy()[::-1],
        "Z[0] on X[k]": weights.loc[(0, "Z")].to_numpy(),
    }
).rename_axis("k")
print(table.round(4))
distance = table.sub(table["printed"], axis=0).abs().max()
assert distance["Z[0] on X[k]"] < 0.04 and distance["Z[4] on X[4 - k]"] > 0.25

# %% [markdown]
# ## The bias of Algorithm 1
#
# The paper's equations regress the whole path on X up to t. Its Algorithm 1 regresses each value
# on earlier X only, so what is left still predicts later X. The longer the model's memory, the
# larger the error, and no sample size removes it. Here `Y[t] = 0.9 Y[t-1] + Z[t]`.

# %%
slow = ps.ARXModel(ar=[0.9], exog=[[0, 1]])
_, panels = plt.subplots(1, 2, figsize=(11, 4), sharey=True, layout="constrained")
truth = ps.sobolDynamic(slow, U, HORIZON, inputs="X", method="exact").S["original"].unstack()
limits = {}
for ax, (projection, title) in zip(
    panels, {"full": "The default", "filter": "Algorithm 1"}.items()
):
    options = {"horizon": HORIZON, "inputs": "X", "projection": projection}
    limits[title] = ps.sobolDynamic(slow, U, method="exact", **options).S["original"].unstack()
    x = ps.sobolDynamic(slow, U, **options)
    overlay(x.plot(ax), truth, f"{title}, and the true index in black")
    assert largest_error(x, limits[title]) < 4.5
limits = pd.concat(limits, axis=1)
print(limits.loc[[0, 1, 2, 5, 20]].round(4))
assert np.allclose(limits.loc[20], [0.4970, 0.3355], atol=5e-5)

# %% [markdown]
# ## Figure 5, with illustrative coefficients
#
# Five temperatures around a classroom follow the paper's printed VAR(2). The room's own
# coefficients are **illustrative**: they are made up, so the numbers are not the paper's. It too
# finds `ext` and `above` first, and `below` of no effect.

# %%
room, temperatures = ps.building_model(), ps.building_process()
print(room)
hours = range(2, 49)
x = ps.sobolDynamic(room, temperatures, times=hours, N=5000)
curves = ps.sobolDynamic(room, temperatures, times=hours, method="exact").S["original"].unstack()
overlay(x.plot(), curves, "Figure 5, with illustrative coefficients")
print(x.S.loc[48].assign(exact=curves.loc[48]).round(4))
assert np.allclose(curves.loc[48], [0.6647, 0.9923, 0.8829, 0.8825, 0.9747], atol=5e-5)
assert largest_error(x, curves) < 4.5
