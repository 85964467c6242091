"""Peak memory of HSIC indices and tests on 10,000 rows and 10 inputs; the target is 1 GB.

Run ``python -m benchmarks.hsic_memory``. The eleven Gram matrices would take 8.8 GB.
"""

import multiprocessing
import resource
import sys
import time

import pysensitivity as ps

ROWS, INPUTS, TARGET_GB = 10_000, 10, 1.0
ANOVA = {"kernelX": "sobolev1", "anova": {"obj": "both"}}
ROUGH = {"kernelX": {"X1": "laplace"}}

# The options of sensiHSIC, and the test that follows it, if any.
STUDIES = {
    "V-statistics": ({}, None),
    "U-statistics": ({"estimator_type": "U-stat"}, None),
    "conditional": ({"cond": {"c": 6}}, None),
    "ANOVA": (ANOVA, None),
    "bootstrap, nboot = 100": ({"nboot": 100}, None),
    "asymptotic test": ({}, {"test_method": "Asymptotic"}),
    "Gamma test": ({}, {"test_method": "Gamma"}),
    "100 permutations": ({}, {"test_method": "Permutation", "B": 100}),
    "a rough kernel, 5 permutations": (ROUGH, {"test_method": "Permutation", "B": 5}),
}


def model(X):
    return X.sum(axis=1) + 4 * X[:, 0] * X[:, 1]


def measure(options: dict, test: dict | None) -> tuple[float, float]:
    """The seconds of computing, and the peak memory of the whole process in GB."""
    ps.set_seed(1)
    X = ps.runif((ROWS, INPUTS))
    began = time.process_time()
    x = ps.sensiHSIC(model, X, save_GM={"KX": False, "KY": False}, **options)
    if test:
        ps.testHSIC(x, **test)
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return time.process_time() - began, peak * (1 if sys.platform == "darwin" else 1024) / 1e9


def main() -> int:
    print(f"sensiHSIC, n = {ROWS:,}, {INPUTS} inputs, Gram matrices not kept")
    peaks = []
    # A peak never comes down, so each study gets a new process.
    with multiprocessing.get_context("spawn").Pool(1, maxtasksperchild=1) as pool:
        for name, study in STUDIES.items():
            seconds, peak = pool.apply(measure, study)
            print(f"  {name:<32}{seconds:6.1f} s of CPU {peak:6.2f} GB", flush=True)
            peaks.append(peak)
    met = max(peaks) < TARGET_GB
    print(f"Target of {TARGET_GB:g} GB: {'met' if met else 'missed'}")
    return 0 if met else 1


if __name__ == "__main__":
    sys.exit(main())
