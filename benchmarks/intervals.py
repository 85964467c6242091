"""How often 95% intervals hold the known answer, ours beside R's, as a Markdown table.

``python -m benchmarks.intervals [repeats] [family ...]``
"""

import importlib
import sys
import warnings
from pathlib import Path

import joblib
import numpy as np

LOW, HIGH = 0.93, 0.97


def describe(shares):
    """The mean over the inputs, and their range."""
    if shares is None:
        return "none"
    return f"{100 * np.mean(shares):.1f} ({100 * min(shares):.1f} to {100 * max(shares):.1f})"


def rows(family, repeats):
    warnings.simplefilter("ignore")
    lines = []
    for study in importlib.import_module(f"benchmarks.coverage.{family}").studies(repeats):
        ours = study["ours"] or []
        outside = sum(not LOW <= round(share, 9) <= HIGH for share in ours)
        cells = [family, f"`{study['method']}`", study["model"], study["field"]]
        cells += [describe(study["ours"]), describe(study["r"])]
        cells += [f"{outside} of {len(ours)}" if outside else ""]
        lines.append(f"| {' | '.join(cells)} |")
    return lines


def main(repeats="500", *families):
    found = sorted(path.stem for path in (Path(__file__).parent / "coverage").glob("[!_]*.py"))
    print("| Family | Method | Model | Field | `confint` (%) | R's (%) | Outside 93 to 97 |")
    print("|---" * 7 + "|")
    jobs = (joblib.delayed(rows)(family, int(repeats)) for family in families or found)
    for lines in joblib.Parallel(-1, return_as="generator", batch_size=1)(jobs):
        print(*lines, sep="\n", flush=True)


if __name__ == "__main__":
    main(*sys.argv[1:])
