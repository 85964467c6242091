"""How often 95% intervals hold the known answer, ours beside R's, as a Markdown table.

``python -m benchmarks.intervals [repeats] [family ...]``
"""

import importlib
import sys
import warnings
from pathlib import Path

import numpy as np

LOW, HIGH = 0.93, 0.97


def describe(shares):
    """The mean over the inputs, and their range."""
    if shares is None:
        return "none"
    return f"{100 * np.mean(shares):.1f} ({100 * min(shares):.1f} to {100 * max(shares):.1f})"


def main(repeats="1000", *families):
    warnings.simplefilter("ignore")
    found = sorted(path.stem for path in (Path(__file__).parent / "coverage").glob("[!_]*.py"))
    print("| Method | Model | Field | `confint` (%) | R's interval (%) | Outside 93 to 97 |")
    print("|---" * 6 + "|")
    for family in families or found:
        for study in importlib.import_module(f"benchmarks.coverage.{family}").studies(int(repeats)):
            ours = study["ours"] or []
            outside = sum(not LOW <= round(share, 9) <= HIGH for share in ours)
            cells = [f"`{study['method']}`", study["model"], study["field"]]
            cells += [describe(study["ours"]), describe(study["r"])]
            cells += [f"{outside} of {len(ours)}" if outside else ""]
            print(f"| {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    main(*sys.argv[1:])
