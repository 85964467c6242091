"""Our time and memory beside R's and the Python peers', as Markdown tables.

``python -m benchmarks.speed [text]`` runs the workloads whose name contains the text.
"""

import compileall
import shutil
import statistics
import subprocess
import sys
import time

import numpy as np

import pysensitivity as ps

from . import timing
from .peers import PEERS
from .targets import MEAN, TARGETS


def row(*cells):
    print(f"| {' | '.join(cells)} |", flush=True)


def header(*cells):
    print()
    row(*cells)
    print("|---" * len(cells) + "|")


def has_r():
    test = "quit(status = !requireNamespace('sensitivity', quietly = TRUE))"
    return shutil.which("Rscript") and not subprocess.run(["Rscript", "-e", test]).returncode


def difference(ours, theirs):
    ours, theirs = np.array(ours), np.array(theirs)
    if ours.shape != theirs.shape or (np.isnan(ours) != np.isnan(theirs)).any():
        return np.inf
    return np.nanmax(np.abs(ours - theirs)) / (np.nanmax(np.abs(theirs)) or 1)


def beside_r(work, ours):
    """Print the row. Return the ratio, and whether the answers agree."""
    theirs, target = timing.in_r(work), TARGETS.get(work["name"], 1)
    ratio, gap = theirs["seconds"] / ours["seconds"], difference(ours["value"], theirs["value"])
    agree = gap <= work.get("tol", 1e-9)
    row(
        work["name"],
        *(f"{side['seconds']:.3g}" for side in (theirs, ours)),
        f"{ratio:,.0f}×" if ratio >= 20 else f"{ratio:.1f}×",
        f"{target}×" + ("" if ratio >= target else " **missed**"),
        *(f"{side['MB']:.0f}" for side in (theirs, ours)),
        (f"{gap:.0e}" if gap else "0") + ("" if agree else " **differs**"),
    )
    return ratio, agree


def beside_peers(measured):
    header("Work", "Library", "Its time (s)", "Ours (s)", "Ratio", "Its memory (MB)")
    for name in (name for name in PEERS if name in measured):
        for peer in PEERS[name]:
            theirs, ours = timing.in_python(name, peer), measured[name]["seconds"]
            if theirs is None:
                row(name, peer, "not installed: skipped", "", "", "")
                continue
            seconds, memory = theirs["seconds"], f"{theirs['MB']:.0f}"
            row(name, peer, f"{seconds:.3g}", f"{ours:.3g}", f"{seconds / ours:.1f}×", memory)


def import_times():
    compileall.compile_dir(ps.__path__[0], quiet=1)  # as an installation does
    uses = ["import pysensitivity", "from pysensitivity import soboljansen"]
    found = {line: [] for line in ["import pandas", *uses, "from pysensitivity import *"]}
    for _ in range(9):
        for statement, times in found.items():
            began = time.perf_counter()
            subprocess.run([sys.executable, "-c", statement], check=True)
            times.append(time.perf_counter() - began)
    header("Statement", "Time (s)", "Against pandas")
    for statement, times in found.items():
        seconds, base = statistics.median(times), statistics.median(found["import pandas"])
        row(f"`{statement}`", f"{seconds:.2f}", f"{seconds / base:.2f}×")


def overall(ratios):
    mean, slower = statistics.geometric_mean(ratios), sum(ratio < 1 for ratio in ratios)
    print(
        f"\nOver {len(ratios)} workloads the geometric mean is {mean:.1f}× R (target {MEAN}×). "
        f"Under 5×: {sum(ratio < 5 for ratio in ratios)}. Slower than R: {slower}."
    )


def main(only=""):
    works, with_r = timing.workloads(), has_r()
    if unknown := (TARGETS.keys() | PEERS.keys()) - works.keys():
        sys.exit(f"No workload is named {sorted(unknown)}.")
    if with_r:
        header("Work", "R (s)", "Ours (s)", "Ratio", "Target", "R (MB)", "Ours (MB)", "Difference")
    else:
        print("R's sensitivity package is not installed: skipped, and no answer is checked.")
        header("Work", "Ours (s)", "Ours (MB)")
    measured, compared = {}, []
    for name in sorted(works, key=lambda name: (name not in TARGETS, name.lower())):
        if only in name:
            ours = measured[name] = timing.in_python(name)
            if with_r:
                compared.append(beside_r(works[name], ours))
            else:
                row(name, f"{ours['seconds']:.3g}", f"{ours['MB']:.0f}")
    if compared:
        overall([ratio for ratio, _ in compared])
    beside_peers(measured)
    if not only:
        import_times()
    sys.exit(0 if all(agree for _, agree in compared) else "Some answers differ from R's.")


if __name__ == "__main__":
    main(*sys.argv[1:])
