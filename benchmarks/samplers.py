"""A million draws of each sampler beside R's, as a Markdown table: python -m benchmarks.samplers

Times are processor times, the least of three. R needs the packages triangle, truncnorm and evd.
"""

import shutil
import subprocess
import time
import timeit

import pysensitivity as ps

from .speed import header, row

N = 10**6
# The most that we may take, as a multiple of R's time, and the calls.
TARGETS = {
    ("inversion", 2): [
        ("runif",),
        ("rnorm",),
        ("rlnorm",),
        ("rweibull", 1.7),
        ("rlogis",),
        ("rcauchy",),
        ("rbinom", 10, 0.3),
        ("rbinom", 58, 0.5),
        ("rpois", 3),
        ("rtriangle", 0, 4, 1),
    ],
    ("rejection", 20): [
        ("rexp",),
        ("rgumbel",),
        ("rgamma", 0.5),
        ("rgamma", 2),
        ("rchisq", 3),
        ("rt", 5),
        ("rbeta", 2, 5),
        ("rbeta", 0.5, 0.5),
        ("rbinom", 1000, 0.3),
        ("rpois", 30),
        ("rgeom", 0.2),
        ("rgeom", 0.01),
        ("rtruncnorm", 0, 3),
        ("rtruncnorm", -1, 1),
        ("rtruncnorm", 2, 5),
    ],
}
_R = """
for (name in c("triangle", "truncnorm", "evd")) library(name, character.only = TRUE)
for (call in expression({calls}))
    cat(min(replicate(3, sum(system.time(eval(call), gcFirst = FALSE)[1:2]))), "")
"""


def in_r(calls):
    if not shutil.which("Rscript"):
        return [float("nan")] * len(calls)
    command, code = ["Rscript", "-e", "source(file('stdin'))"], _R.format(calls=", ".join(calls))
    done = subprocess.run(command, input=code, stdout=subprocess.PIPE, text=True, check=True)
    return [float(seconds) for seconds in done.stdout.split()]


def in_python(name, parameters):
    draw = getattr(ps.r, name)
    return min(timeit.repeat(lambda: draw(N, *parameters), "", time.process_time, 3, 1))


def main():
    header("Call", "Method", "Ours, ms", "R, ms", "Ratio", "Target")
    for (method, target), calls in TARGETS.items():
        texts = [f"{name}({', '.join(map(str, ['1e6', *rest]))})" for name, *rest in calls]
        for (name, *parameters), call, seconds in zip(calls, texts, in_r(texts), strict=True):
            ours, theirs = 1000 * in_python(name, parameters), 1000 * seconds
            verdict = f"{target}, missed" if ours > target * theirs else str(target)
            row(
                f"`{call}`", method, f"{ours:.0f}", f"{theirs:.0f}", f"{ours / theirs:.1f}", verdict
            )


if __name__ == "__main__":
    main()
