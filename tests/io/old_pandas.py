"""Studies whose labels each pandas spells in its own way, and a checkpoint.

``python -m tests.io.old_pandas FOLDER`` saves them. Those in ``pandas21/`` were saved with the
libraries of ``make oldest``, by the release of each format version.
"""

import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa

import pysensitivity as ps

FOLDER = Path(__file__).parent / "pandas21"
STEPS = {
    "hours": pd.offsets.Hour(),
    "minutes": pd.offsets.Minute(10),
    "months": pd.offsets.MonthEnd(),
    "years": pd.offsets.YearEnd(),
    "workdays": pd.offsets.CustomBusinessDay(weekmask="Mon Wed Sat", holidays=["2024-01-03"]),
}


def samples():
    return [pd.DataFrame(ps.runif((6, 2), rng=seed), columns=["a", "b"]) for seed in (1, 2)]


def study():
    x = ps.soboljansen(None, *samples())
    labels = pd.date_range("2024-01-01", periods=3, freq=STEPS["hours"])
    x.tell(pd.DataFrame(x.X.to_numpy() @ [[1, 2, 3], [3, 2, 1]], columns=labels))
    x.dates = {k: pd.date_range("2024-01-01", periods=4, freq=step) for k, step in STEPS.items()}
    x.periods = pd.period_range("2024-01-01", periods=3, freq=STEPS["minutes"])
    lining = pa.array(["clay", "rock", None, "clay"]).dictionary_encode()
    x.table = pd.DataFrame({"lining": pd.arrays.ArrowExtensionArray(lining)})
    return x


def checkpointed(folder, seen):
    def level(X):
        seen.extend(X.index)
        return np.asarray(X) @ [1.0, 2.0]

    return ps.soboljansen(ps.Model(level, batch_size=6, checkpoint=folder), *samples())


if __name__ == "__main__":
    (folder := Path(sys.argv[1])).mkdir(parents=True, exist_ok=True)
    study().save(folder / "study.zip")
    checkpointed(folder / "checkpoint", [])
