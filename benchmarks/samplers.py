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
cat(min(replicate(3, sum(system.time({call})[1:2]))))
"""


def in_r(call):
    if not shutil.which("Rscript"):
        return float("nan")
    command = ["Rscript", "-e", "source(file('stdin'))"]
    done = subprocess.run(command, input=_R.format(call=call), stdout=subprocess.PIPE, text=True)
    done.check_returncode()
    return float(done.stdout)


def in_python(name, parameters):
    draw = getattr(ps.r, name)
    return min(timeit.repeat(lambda: draw(N, *parameters), "", time.process_time, 3, 1))


def main():
    header("Call", "Method", "Ours, ms", "R, ms", "Ratio", "Target")
    for (method, target), calls in TARGETS.items():
        for name, *parameters in calls:
            call = f"{name}({', '.join(map(str, ['1e6', *parameters]))})"
            ours, theirs = 1000 * in_python(name, parameters), 1000 * in_r(call)
            verdict = f"{target}, missed" if ours > target * theirs else str(target)
            row(
                f"`{call}`", method, f"{ours:.0f}", f"{theirs:.0f}", f"{ours / theirs:.1f}", verdict
            )


if __name__ == "__main__":
    main()
