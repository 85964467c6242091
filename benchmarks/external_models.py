"""Memory of a million-row study in batches, and the speed-up of two workers.

Run ``python -m benchmarks.external_models`` on an idle machine.
"""

import resource
import time

import numpy as np

import pysensitivity as ps


def peak_memory() -> None:
    n, p = 1_000_000, 20
    weights = np.arange(1.0, p + 1)
    ps.set_seed(1)
    X1, X2 = ps.runif((n, p)), ps.runif((n, p))
    began = time.perf_counter()
    x = ps.soboljansen(ps.Model(lambda X: X @ weights, batch_size=50_000, progress=False), X1, X2)
    seconds = time.perf_counter() - began
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * 1024 / 1e9
    error = np.abs(x.T["original"] - weights**2 / (weights**2).sum()).max()
    print(f"soboljansen, n = {n:,}, {p} inputs: {seconds:.1f} s, largest error {error:.1e}")
    print(f"  peak memory of the process, the caller's samples included: {peak:.2f} GB")


def busy(row: np.ndarray) -> float:
    """Ten milliseconds of computing, not of sleep, so that it needs a core."""
    end = time.thread_time() + 0.01
    while time.thread_time() < end:
        pass
    return float(row[0] + row[1] * row[2])


def speed_up(n: int = 1000) -> None:
    X1, X2 = ps.runif((n, 3), rng=1), ps.runif((n, 3), rng=2)
    seconds, tables = [], []
    for jobs in (1, 2, 2):  # the second time, the workers are already there
        began = time.perf_counter()
        model = ps.Model(busy, vectorized=False, n_jobs=jobs, progress=False)
        tables.append(ps.soboljansen(model, X1, X2).summary())
        seconds.append(time.perf_counter() - began)
    assert all(table.equals(tables[0]) for table in tables)
    print(f"{5 * n:,} runs of 10 ms: {seconds[0]:.1f} s on one worker")
    for workers, taken in zip(("two new workers", "two running workers"), seconds[1:]):
        print(f"  {taken:.1f} s on {workers}: a speed-up of {seconds[0] / taken:.2f}")


if __name__ == "__main__":
    peak_memory()
    speed_up()
