"""Files that a released version saved, one for each result type.

``python -m tests.io.fixtures`` adds those that are missing. It never rewrites one.
"""

import inspect
import json
from pathlib import Path

from pysensitivity.core.result import Result
from pysensitivity.io.classes import data_classes
from tests.contract.registry import NAMES, entries

FOLDER = Path(__file__).parent / "version1"
EXPECTED = FOLDER / "summaries.jsonl"


def result_types():
    kinds = {kind for kind in data_classes() if issubclass(kind, Result)}
    return {kind for kind in kinds if not inspect.isabstract(kind) and not kind.__subclasses__()}


def describe(x):
    table = x.summary()
    labels = [[str(label) for label in axis] for axis in table.axes]
    return {"labels": labels, "values": table.select_dtypes("number").to_numpy(float).tolist()}


def expected():
    lines = EXPECTED.read_text(encoding="utf-8").splitlines() if EXPECTED.exists() else []
    return dict(map(json.loads, lines))


if __name__ == "__main__":
    FOLDER.mkdir(exist_ok=True)
    for entry in entries():
        x = entry.result(NAMES)
        name = type(x).__name__
        if name not in expected():
            x.save(FOLDER / f"{name}.zip")
            with EXPECTED.open("a", encoding="utf-8") as file:
                print(json.dumps([name, describe(x)]), file=file)
            print(f"saved {name}")
