"""Which neighbour drives a classroom's temperature: sampled indices beside the exact ones."""

import warnings

import pandas as pd

import pysensitivity as ps

SHOWN = [2, 12, 48]


def run():
    study = ps.building_model(), ps.building_process()
    with warnings.catch_warnings():
        # The inputs act from lag 1.
        warnings.filterwarnings("ignore", "The output is constant at t = 0,")
        x = ps.sobolDynamic(*study, horizon=48, N=5000, rng=1)
    exact = ps.sobolDynamic(*study, times=SHOWN, method="exact")
    print("\n=== sobolDynamic: a classroom over 48 hours, N = 5,000, seed 1")
    print("The five temperatures follow the paper's VAR(2); the room's model is illustrative.")
    both = pd.concat([x.S.loc[SHOWN], exact.S["original"].rename("exact")], axis=1)
    print(both.to_string(float_format="{:.4f}".format))
    print(f"\nHour at which each index settles (NaN: not yet)\n{x.settled.to_string()}")
    yield "building", x
