"""R's recorded answers: one JSON Lines file a suite, whose first line describes R."""

import functools
import json
from pathlib import Path
from typing import Any

from .answer import Answer
from .case import Case, Suite
from .compare import Reference

FOLDER = Path(__file__).parent / "recorded"


def _path(name: str) -> Path:
    """A suite in a file of its own is recorded beside that file."""
    return Path(name).with_suffix(".jsonl") if name.endswith(".py") else FOLDER / f"{name}.jsonl"


def write(name: str, suite: Suite, about: dict[str, str], references: list[Reference]) -> None:
    lines: list[dict[str, Any]] = [about]
    for case, reference in zip(suite.cases, references, strict=True):
        lines.append(
            {
                "case": case.id,
                "fingerprint": suite.fingerprint(case),
                "fields": {key: a.to_record() for key, a in reference.fields.items()},
                "given": {key: a.to_record(whole=True) for key, a in reference.given.items()},
            }
        )
    text = "".join(json.dumps(line, separators=(",", ":")) + "\n" for line in lines)
    _path(name).write_text(text, encoding="utf-8")
    _records.cache_clear()


@functools.cache
def _records(name: str) -> dict[str, Any]:
    path = _path(name)
    lines = path.read_text(encoding="utf-8").splitlines()[1:] if path.exists() else []
    return {record["case"]: record for record in map(json.loads, lines)}


def read(name: str, suite: Suite, case: Case) -> Reference:
    record = _records(name).get(case.id)
    if record is None or record["fingerprint"] != suite.fingerprint(case):
        raise AssertionError(f"No recording of this R code. Run: make crossval SUITES={name}")
    fields, given = (
        {key: Answer.from_record(answer) for key, answer in record[part].items()}
        for part in ("fields", "given")
    )
    return Reference(fields, given)
