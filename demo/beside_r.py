"""Morris, Sobol' and Shapley results beside R's recorded answers."""

import pandas as pd

import pysensitivity as ps
from r_crossval import recordings
from r_crossval.cases.demo import suite


def run():
    for case in suite.cases:
        ps.set_seed(case.seed)
        x = case.py()
        recorded = recordings.read("demo", suite, case).fields
        print(f"\n=== {case.id}, seed {case.seed}\nR: {case.r}")
        for name, (_, get) in case.fields.items():
            ours = get(x)
            theirs = pd.DataFrame(recorded[name].array(), ours.index, ours.columns)
            both = pd.concat({"pysensitivity": ours, "R (recorded)": theirs}, axis=1)
            print(f"\n{name}\n{both.to_string(float_format='{:.6f}'.format)}")
            print(f"largest difference: {(ours - theirs).abs().max(axis=None):.1e}")
        yield case.function, x
