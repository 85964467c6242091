"""Finished batches on disk. docs/file-formats.md describes the folder."""

import hashlib
import json
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from ..._warn import warn
from ...io.archive import Refused, read_archive, write_archive
from ...io.encoding import Encoder
from ..outputs import Outputs

_KIND = "pysensitivity checkpoint"


class Checkpoint:
    """The batches of one design. Each file names the design, so none can be mistaken."""

    def __init__(self, folder: Path, design: str, keywords: str, model: str) -> None:
        self._folder = folder
        self._about = {"design": design, "keywords": keywords, "model": model}

    def read(self) -> Iterator[tuple[int, Outputs]]:
        """The saved batches. A folder that cannot be written to fails here, before any run."""
        self._folder.mkdir(parents=True, exist_ok=True)
        models = set()
        for path in [self._folder / "about.zip", *sorted(self._folder.glob("runs-*.zip"))]:
            try:
                saved = read_archive(path, _KIND)
            except FileNotFoundError:
                continue
            except Refused:
                raise
            except ValueError:
                warn(f"The checkpoint file {path} is damaged, so what it held is done again.")
                path.unlink()
                continue
            self._check(saved)
            if "values" in saved:
                models.add(saved["model"])
                yield saved["start"], Outputs(saved["values"], saved["axes"])
        if others := models - {self._about["model"]}:
            warn(
                f"The checkpoint {self._folder} holds outputs of {', '.join(sorted(others))}, "
                f"which are reused for {self._about['model']}. If that is another model, give it "
                "another checkpoint folder."
            )
        write_archive(self._folder / "about.zip", _KIND, self._about)

    def _check(self, saved: dict[str, Any]) -> None:
        if saved["design"] != self._about["design"]:
            raise ValueError(
                f"The checkpoint {self._folder} belongs to a different design. To resume it, "
                "repeat the call with the same seed and arguments; for a new study, give another "
                "folder."
            )
        if saved["keywords"] != self._about["keywords"]:
            raise ValueError(
                f"The checkpoint {self._folder} was made with different keywords for the model. "
                "To resume it, pass the same ones; for a new study, give another folder."
            )

    def write(self, start: int, outputs: Outputs) -> None:
        path = self._folder / f"runs-{start:012d}-{start + len(outputs.values) - 1:012d}.zip"
        batch = {"start": start, "values": outputs.values, "axes": outputs.axes}
        write_archive(path, _KIND, self._about | batch)


def keywords_fingerprint(kwargs: dict[str, Any]) -> str:
    """A hash of the model's keywords. One that is not plain data counts by its name alone."""
    digest = hashlib.sha256()
    for key in sorted(kwargs):
        digest.update(json.dumps([key, _describe(kwargs[key])]).encode())
    return digest.hexdigest()


def _describe(value: Any) -> Any:
    if isinstance(value, dict):
        return sorted(([str(key), _describe(item)] for key, item in value.items()), key=str)
    if isinstance(value, list | tuple):
        return [_describe(item) for item in value]
    if isinstance(value, set | frozenset):
        return sorted(map(_describe, value), key=str)
    if isinstance(value, Path):
        return str(value)
    encoder = Encoder()
    try:
        plain = encoder.encode(value)
    except TypeError:
        return name_of(value)
    arrays = encoder.arrays.values()
    return [plain, *([a.shape, hashlib.sha256(a.tobytes()).hexdigest()] for a in arrays)]


def name_of(function: Any) -> str:
    function = getattr(function, "func", function)  # functools.partial
    return str(getattr(function, "__qualname__", type(function).__qualname__))
