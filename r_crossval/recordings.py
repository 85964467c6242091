"""R's recorded answers: one JSON Lines file a suite, whose first line describes R."""

import functools
import json
from pathlib import Path
from typing import Any

from pysensitivity.io.atomic import replacing

from .answer import Answer
from .case import Case, Suite
from .compare import Reference

FOLDER = Path(__file__).parent / "recorded"
IN_CHECKOUT = (FOLDER.parents[1] / "setup.cfg").is_file() and (
    FOLDER.parents[1] / "docs" / "parity.md"
).is_file()


def _path(name: str) -> Path:
    """A suite in a file of its own is recorded beside that file."""
    return Path(name).with_suffix(".jsonl") if name.endswith(".py") else FOLDER / f"{name}.jsonl"


def writable(name: str) -> bool:
    """The recordings that an installed copy came with are never replaced."""
    return IN_CHECKOUT or name.endswith(".py")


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
    with replacing(_path(name)) as file:
        file.write(text.encode())


def _lines(name: str) -> list[dict[str, Any]]:
    path = _path(name)
    try:
        return _parsed(path.read_bytes()) if path.exists() else []
    except ValueError:
        raise ValueError(f"The recording {path} is damaged. Restore it, or reinstall.") from None


@functools.lru_cache(maxsize=4)
def _parsed(raw: bytes) -> list[dict[str, Any]]:
    return [json.loads(line) for line in raw.splitlines() if line.strip()]


def about(name: str) -> dict[str, str]:
    """The R that gave the answers."""
    return next(iter(_lines(name)), {})


def read(name: str, suite: Suite, case: Case) -> Reference:
    record = next((line for line in _lines(name)[1:] if line["case"] == case.id), None)
    if record is None or record["fingerprint"] != suite.fingerprint(case):
        raise AssertionError(f"No recording of this R code. Run: python -m r_crossval live {name}")
    fields, given = (
        {key: Answer.from_record(answer) for key, answer in record[part].items()}
        for part in ("fields", "given")
    )
    return Reference(fields, given)
