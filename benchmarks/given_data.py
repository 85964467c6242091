"""CPU time beside SALib at 10,000 rows, 10 inputs and 100 resamples, and its growth with the rows.

``python -m benchmarks.given_data [method ...]``. "Index" is the call; "all" adds `confint` and the
noise floor. The ratio is for the same work: with `confint` where SALib gives intervals, else the
call alone. `fractionalFactorial` has its 32 rows. Growth as n log n is 12.5 times.
"""

import importlib
import sys
import time
import warnings
from functools import partial

import numpy as np

import pysensitivity as ps

N, D = 10_000, 10
BOUNDS = [[0, 1]] * D


def model(X):
    return X @ np.arange(D) + 5 * X[:, 0] * X[:, 1] + np.sin(6 * X[:, 2])


def seconds(call):
    """The best of up to ten, in about a second."""
    times = []
    while len(times) < 10 and sum(times) < 1:
        start = time.process_time()
        call()
        times.append(time.process_time() - start)
    return min(times)


def data(n):
    X = np.random.default_rng(1).random((n, D))
    return X, model(X)


def salib(module, X, y, inputs=D, **options):
    """Its time on the first ``inputs``, scaled to all: it takes them one at a time."""
    analyze = importlib.import_module(f"SALib.analyze.{module}").analyze

    def call():
        names = [f"X{j}" for j in range(inputs)]
        problem = {"num_vars": inputs, "names": names, "bounds": BOUNDS[:inputs]}
        analyze(problem, X[:, :inputs], y, **options)

    return seconds(call) * D / inputs


def prepared(name, n):
    """Our analysis of n rows as a call, and its rows. A design is made beforehand, for both."""
    if name == "dgsm":
        x = ps.dgsm(model, BOUNDS, n, rng=1)
    elif name == "fractionalFactorial":
        x = ps.fractionalFactorial(model, BOUNDS)
    else:
        options = {"regional": {"bins": 20}, "regional, threshold": {"threshold": 24}}.get(name, {})
        return partial(getattr(ps, name.partition(",")[0]), *data(n), **options), data(n)
    return partial(x.tell, x.y.to_numpy()), (x.X.to_numpy(), x.y.to_numpy())


# SALib's module, its options, and whether it gives intervals.
PEERS = {
    "pawn": ("pawn", {}, False),
    "borgonovo": ("delta", {"inputs": 1, "method": "delta"}, True),
    "rbdFast": ("rbd_fast", {}, True),
    "regional": ("rsa", {}, False),
    "regional, threshold": ("rsa", {}, False),
    "optimalTransport": None,
    "dgsm": ("dgsm", {}, True),
    "fractionalFactorial": ("ff", {"second_order": True}, False),
    "ancova": ("hdmr", {"maxorder": 2, "K": 100}, True),
}


def row(name, peer):
    call, rows = prepared(name, N)
    fixed = name == "fractionalFactorial"

    def everything():
        x = call()
        return x.summary(), fixed or x.confint()

    everything()  # imports
    index, whole = seconds(call), seconds(everything)
    cells = [f"`{name}`", f"{index:.3f}", f"{whole:.3f}", "", "", ""]
    if peer:
        theirs = salib(peer[0], *rows, **peer[1])
        ours = seconds(lambda: call().confint()) if peer[2] else index
        cells[3:5] = f"{theirs:.3f}", f"{theirs / ours:.1f}"
    if not fixed:
        call, _ = prepared(name, 10 * N)
        cells[5] = f"{seconds(call) / index:.1f}, {seconds(everything) / whole:.1f}"
    return cells


def main(*names):
    warnings.simplefilter("ignore")
    print("| Method | Index (s) | All (s) | SALib (s) | Ratio | Growth for 10 times the rows |")
    print("|---" * 6 + "|")
    for name in names or PEERS:
        print(f"| {' | '.join(row(name, PEERS[name]))} |", flush=True)


if __name__ == "__main__":
    main(*sys.argv[1:])
