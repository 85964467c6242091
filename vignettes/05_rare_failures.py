# %% [markdown]
# # Rare failures
#
# Target Shapley effects say which inputs decide whether a system fails. When it seldom does, few
# runs show a failure, and plain sampling gives mostly noise. This vignette compares it with
# importance sampling on the cases of Demange-Chryst, Bachoc and Morio (2022, arXiv:2202.12679).
#
# **Reproduced exactly:** the three models and their input laws, and the Gaussian case's effects,
# which have a closed form.
# **In kind:** the box plots. We do not have the authors' seeds or fitted sampling laws, and use
# few runs and repeats to keep this page quick. The references for the beam and the fire are the
# authors' estimates, which have an error of their own.

# %%
import warnings

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd

import pysensitivity as ps

METHODS = {
    "Plain sampling": ({"sampling": None}, "#E69F00"),
    "Importance sampling": ({}, "#56B4E9"),
}


def repeat(case, N, seeds, **options):
    """The effects, one row a seed."""
    with warnings.catch_warnings():
        # Plain sampling warns that it saw too few failures, which is what the plots show.
        warnings.filterwarnings("ignore", "The effects rest on", ps.SensitivityWarning)
        results = [
            ps.shapleyTarget(case.model, case.inputs, case.threshold, N, rng=seed, **options)
            for seed in range(1, seeds + 1)
        ]
    return pd.DataFrame([x.Shapley["original"] for x in results])


def compare(title, case, N, seeds):
    """Draw the box plots, and return each method's root-mean-square error."""
    _, ax = plt.subplots(figsize=(8, 4), layout="constrained")
    at, errors = np.arange(case.inputs.d), {}
    for shift, (method, (options, colour)) in zip((-0.18, 0.18), METHODS.items()):
        effects = repeat(case, N, seeds, **options)
        style = {"boxprops": {"facecolor": colour}, "medianprops": {"color": "black"}}
        boxes = ax.boxplot(effects, positions=at + shift, widths=0.3, patch_artist=True, **style)
        boxes["boxes"][0].set_label(method)
        errors[method] = np.sqrt(np.mean((effects - case.Shapley).to_numpy() ** 2))
    ax.hlines(case.Shapley, at - 0.45, at + 0.45, "black", "dotted", label="Reference")
    ax.set_xticks(at, case.inputs.names)
    ax.set(xlabel="Input", ylabel="Target Shapley effect")
    ax.set_title(f"{title}: p = {case.probability:.1e}, {N:,} runs, {seeds} seeds")
    ax.legend()
    print(pd.Series(errors).round(4).to_string())
    return errors.values()


# %% [markdown]
# ## A Gaussian sum
#
# The sum of three standard normals fails above 4. The last two are negatively correlated, which
# gives the first a larger share. Both methods get the same budget: the runs that importance
# sampling spends on fitting its law count in it.

# %%
plain, weighted = compare("Gaussian sum", ps.gaussian_sum_case(4), 20_000, 30)
assert weighted < 0.012 and plain > 7 * weighted

# %% [markdown]
# ## One in a million
#
# With a threshold of 7.4, plain sampling sees no failure at all, and says so. Importance sampling
# needs no more runs than before. Its law is centred two to three deviations into each input's tail.

# %%
rare = ps.gaussian_sum_case(7.4)
try:
    ps.shapleyTarget(rare.model, rare.inputs, rare.threshold, sampling=None, rng=1)
except ps.OutputError as error:
    print(error, end="\n\n")

x = ps.shapleyTarget(rare.model, rare.inputs, rare.threshold, rng=1)
print(x, x.sampling, sep="\n\n")
assert abs(x.probability / rare.probability - 1) < 0.1
assert np.allclose(x.Shapley["original"], rare.Shapley, atol=0.01)

# %% [markdown]
# ## A cantilever beam
#
# The beam fails when its tip moves by more than 0.066 m. Its correlated width, height and length
# take three quarters of the effects, and the load `F_Y` none.

# %%
beam = ps.cantilever_beam_case()
plain, weighted = compare("Beam", beam, 50_000, 20)
assert weighted < 0.015 and plain > 4 * weighted

# %% [markdown]
# ## A forest fire
#
# Rothermel's model fails when the fire spreads faster than 60 cm/s. Ten inputs have 1,022 proper
# subsets, and plain sampling has about 27 failures to share among them.

# %%
plain, weighted = compare("Fire spread", ps.fire_spread_case(), 200_000, 6)
assert weighted < 0.02 and plain > 7 * weighted

# %% [markdown]
# ## From one sample
#
# `shapleyTarget_knn` needs no runs of its own: it takes a sample and the law that it came from.
# The price is a bias towards equal shares, which its intervals leave out. `F_Y` shows it.

# %%
g = ps.shapleyTarget(beam.model, beam.inputs, beam.threshold, rng=1).sampling
X = g.Xall(20_000, rng=2)
x = ps.shapleyTarget_knn(X, beam.model(X), beam.threshold, inputs=beam.inputs, sampling=g)
print(x.Shapley.assign(reference=beam.Shapley).round(3))
assert np.allclose(x.Shapley["original"], beam.Shapley, atol=0.04)
assert x.Shapley.loc["F_Y", "original"] > 0
