"""`sobolIndices` beside OpenTURNS and SciPy, as Markdown tables.

``python -m benchmarks.sobol_indices [auto | pick-freeze | large]``; `--help` lists the options.

An error is the root mean square over the first-order and total indices and the repeats. Times
are of the process, so use one thread.
"""

import argparse
import time
import warnings

import numpy as np

import pysensitivity as ps

from . import sobol_peers as peers
from .sobol_models import MODELS, MORE
from .timing import _peak_megabytes

EQUAL = 1e-4  # errors below this count as equal


def timed(function, *args):
    began = time.process_time()
    return function(*args), time.process_time() - began


def ours(model, laws, runs, seed, method="auto"):
    """The estimates, and the ends of their intervals."""
    table = ps.sobolIndices(model, laws, runs, method=method, rng=seed).summary()
    return table[["original", "min. c.i.", "max. c.i."]].to_numpy().T


def error(estimates, known):
    return np.sqrt(np.mean((np.array(estimates) - known) ** 2))


def held(low, high, known):
    return (low <= known) & (known <= high)


def row(*cells):
    print(
        "|",
        " | ".join(f"{c:.2g}" if isinstance(c, float) else str(c) for c in cells),
        "|",
        flush=True,
    )


def header(names):
    row(*names.split(", "))
    print("|---" * len(names.split(", ")) + "|")


def auto(models, repeats, sizes):
    ours(*MODELS["Step"], 50, 0), peers.openturns_indices(*MODELS["Step"], 50, 0)  # imports
    header("Model, Runs, Error, OpenTURNS, Coverage (%), Half-width, Seconds, OpenTURNS, Misses")
    ratios = {runs: [] for runs in sizes}
    for name, (model, laws) in models.items():
        known = peers.reference(model, laws)
        for runs in sizes:
            (found, seconds), (theirs, their_seconds) = (
                zip(*(timed(method, model, laws, runs, seed) for seed in range(1, repeats + 1)))
                for method in (ours, peers.openturns_indices)
            )
            estimates, low, high = np.transpose(found, (1, 0, 2))
            errors = error(estimates, known), error(theirs, known)
            coverage, half = held(low, high, known).mean(), np.mean(high - low) / 2
            times = np.mean(seconds), np.mean(their_seconds)
            if errors[1] > EQUAL:
                ratios[runs].append(max(errors[0], EQUAL) / errors[1])
            misses = {
                "error": errors[0] > max(errors[1], EQUAL),
                "coverage": coverage < 0.9,
                "width": half > max(10 * errors[0], 0.002),
                "time": times[0] > times[1],
            }
            missed = " ".join(target for target, miss in misses.items() if miss)
            row(name, runs, *errors, round(100 * coverage), half, *times, missed)
    for runs, each in ratios.items():
        print(f"\nError over OpenTURNS' at {runs} runs: {np.exp(np.mean(np.log(each))):.2f}")


def pick_freeze(models, repeats, sizes):
    header("Model, Runs, Error, SciPy, Coverage (%)")
    for name, (model, laws) in models.items():
        known, unit = peers.reference(model, laws), len(laws) + 2
        for runs in sizes:
            n, seeds = 2 ** round(np.log2(runs / unit)), range(1, repeats + 1)  # SciPy's sizes
            found = [ours(model, laws, n * unit, seed, "pick-freeze") for seed in seeds]
            theirs = [peers.scipy_indices(model, laws, n, seed) for seed in seeds]
            estimates, low, high = np.transpose(found, (1, 0, 2))
            coverage = round(100 * held(low, high, known).mean())
            row(name, n * unit, error(estimates, known), error(theirs, known), coverage)


def large(models, repeats, sizes):
    header("Model, Runs, Seconds, Peak MB so far")
    for name, (model, laws) in models.items():
        if len(laws) == 20:
            row(name, 10_000, timed(ours, model, laws, 10_000, 1)[1], round(_peak_megabytes()))


if __name__ == "__main__":
    tables = {"large": large, "auto": auto, "pick-freeze": pick_freeze}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("table", nargs="?", choices=tables)
    parser.add_argument("--repeats", type=int, default=20)
    parser.add_argument("--runs", type=int, nargs="+", default=[250, 1000])
    parser.add_argument("--more", action="store_true", help="twelve further models")
    options = parser.parse_args()
    warnings.simplefilter("ignore")
    for table in [options.table] if options.table else tables:
        tables[table](MORE if options.more else MODELS, options.repeats, options.runs)
        print()
