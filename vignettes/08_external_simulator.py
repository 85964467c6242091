# %% [markdown]
# # An external simulator
#
# We write a design, run a separate program on it, lose some runs, rerun those, and `tell`.
#
# **Reproduced exactly:** the result of the same study run inside Python with no failure.
# No published figure is involved. The simulator gives a river's height from its flow, friction and
# bed levels, and stands for yours **in kind**.

# %%
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

import pysensitivity as ps

temporary = tempfile.TemporaryDirectory()
folder = Path(temporary.name)

# %% [markdown]
# The simulator knows nothing of this package. It reads one CSV and writes another, in an order of
# its own. On its first try it loses some rows and fails on others.

# %%
SIMULATOR = """
import csv, sys

source, target, attempt = sys.argv[1:]
with open(source) as given, open(target, "w") as results:
    print("run,height", file=results)
    for row in reversed(list(csv.DictReader(given))):
        run = int(row["run"])
        Q, Ks, Zv, Zm = (float(row[name]) for name in ("Q", "Ks", "Zv", "Zm"))
        height = (Q / (300 * Ks * ((Zm - Zv) / 5000) ** 0.5)) ** 0.6
        if attempt == "first" and run % 2111 == 7:
            continue
        failed = attempt == "first" and run % 4001 == 3
        print(run, "NaN" if failed else repr(height), sep=",", file=results)
"""


def simulate(source, target, attempt):
    command = [sys.executable, "-c", SIMULATOR, source, target, attempt]
    subprocess.run(command, cwd=folder, check=True)


# %% [markdown]
# ## Write the design
#
# With no model, the estimator only makes its design. Once saved, the study can wait for days.

# %%
RANGES = {"Q": (500, 3000), "Ks": (15, 50), "Zv": (49, 51), "Zm": (54, 56)}

ps.set_seed(1)
X1, X2 = (pd.DataFrame({k: ps.runif(5000, *RANGES[k]) for k in RANGES}) for _ in range(2))
x = ps.soboljansen(X1=X1, X2=X2)
x.write_design(folder / "design.csv")
x.save(folder / "study.zip")
print(*(folder / "design.csv").read_text().splitlines()[:3], sep="\n")

# %% [markdown]
# ## Run, and find what is missing
#
# Failed or absent runs are an error, but the good ones are kept.

# %%
simulate("design.csv", "outputs.csv", "first")

x = ps.load(folder / "study.zip")
try:
    x.tell(folder / "outputs.csv")
except ps.OutputError as error:
    print(error)

print(x.missing().head())
assert list(x.missing().index) == [k for k in range(30_000) if k % 2111 == 7 or k % 4001 == 3]

# %% [markdown]
# ## Rerun those, and tell again

# %%
x.write_design(folder / "again.csv", missing=True)
simulate("again.csv", "more.csv", "second")
x.tell(folder / "more.csv")
print(x)
x.plot()


def flood(X):
    return (X["Q"] / (300 * X["Ks"] * ((X["Zm"] - X["Zv"]) / 5000) ** 0.5)) ** 0.6


assert np.allclose(x.summary(), ps.soboljansen(flood, X1, X2).summary(), rtol=0, atol=1e-12)
temporary.cleanup()

# %% [markdown]
# If a run cannot be repeated, `x.tell(path, on_failed="drop")` leaves out its row of the samples in
# every block. That biases the indices when failures depend on the inputs, so it warns.
