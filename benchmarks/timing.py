"""One workload timed in a process of its own, so that its peak memory is its alone."""

import importlib
import json
import statistics
import subprocess
import sys
import time
import warnings
from pathlib import Path

import numpy as np

import pysensitivity as ps

REPEATS, BUDGET = 5, 10  # timed calls, and the seconds after which no further one starts
_R = """
suppressMessages(library(sensitivity))
.times <- c()
while (length(.times) < {repeats} && sum(.times) < {budget}) {{
  set.seed(1)
  {r_setup}
  invisible(capture.output(.t <- system.time(x <- suppressWarnings({r}))[["elapsed"]]))
  .times <- c(.times, .t)
}}
.status <- if (file.exists("/proc/self/status")) readLines("/proc/self/status") else "VmHWM: NaN"
cat("\\n", median(.times), strsplit(grep("VmHWM", .status, value = TRUE), "\\\\s+")[[1]][2],
    sprintf("%.17g", as.numeric(t(as.matrix({r_value})))), "\\n")
"""


def workloads():
    names = sorted(path.stem for path in (Path(__file__).parent / "workloads").glob("[!_]*.py"))
    modules = [importlib.import_module(f"benchmarks.workloads.{name}") for name in names]
    return {work["name"]: work for module in modules for work in module.WORKLOADS}


def _last_line(command, script=None):
    done = subprocess.run(command, input=script, capture_output=True, text=True)
    if done.returncode:
        raise RuntimeError(done.stderr.strip()[-2000:])
    return done.stdout.strip().splitlines()[-1]


def in_r(work):
    script = _R.format(repeats=REPEATS, budget=BUDGET, **work)
    line = _last_line(["Rscript", "-e", "source(file('stdin'))"], script)
    seconds, peak, *value = map(float, line.replace("NA", "nan").split())
    return {"seconds": seconds, "MB": peak / 1024, "value": value}


def in_python(name, peer=""):
    """None if the peer is not installed."""
    return json.loads(_last_line([sys.executable, "-m", "benchmarks.timing", name, peer]))


def _median_time(setup, call):
    """The first call is left out: it loads modules, as R does with its package."""
    times = []
    while len(times) <= REPEATS and sum(times) < BUDGET:
        ps.set_seed(1)
        state = x = None  # the previous call's memory is not this one's
        state = setup()
        began = time.perf_counter()
        x = call(state)
        times.append(time.perf_counter() - began)
    return statistics.median(times[1:] or times), x


def _peak_megabytes():
    # getrusage would count the parent's peak too.
    status = Path("/proc/self/status")
    lines = status.read_text().splitlines() if status.exists() else ["VmHWM: nan"]
    return next(float(line.split()[1]) for line in lines if line.startswith("VmHWM")) / 1024


def _measure(name, peer):
    if peer:
        from .peers import PEERS

        try:
            call = PEERS[name][peer]()
        except ImportError:
            return None
        return {"seconds": _median_time(lambda: None, lambda _: call())[0], "MB": _peak_megabytes()}
    work = workloads()[name]
    seconds, x = _median_time(work["py_setup"], work["py"])
    peak, value = _peak_megabytes(), np.asarray(work["py_value"](x), dtype=float)
    return {"seconds": seconds, "MB": peak, "value": value.ravel().tolist()}


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    print(f"\n{json.dumps(_measure(*sys.argv[1:]))}")
