"""Recognising and opening R's files."""

import importlib
import re
from collections.abc import Iterator
from contextlib import contextmanager
from io import BytesIO
from typing import Any

import numpy as np
import pandas as pd

from .to_python import to_python
from .values import RValue

_COMPRESSED = {b"\x1f\x8b": "gzip", b"BZh": "bz2", b"\xfd7zXZ\x00": "lzma"}
_ZSTD = b"\x28\xb5\x2f\xfd"
# The format's version is part of the test, since a text file too may start with a line "X".
_HEADER = re.compile(
    rb"(RD[XAB][23]\r?\n)?(?=[XB]\n\0\0\0[\2\3]|B\n[\2\3]\0\0\0"
    rb"|A\r?\n[23]\r?\n\d{6}\r?\n(?:131840|197888)\r?\n)"
)


def _expanded(raw: bytes, size: int = -1) -> bytes:
    for magic, module in _COMPRESSED.items():
        if raw.startswith(magic):
            with importlib.import_module(module).open(BytesIO(raw)) as file:
                return file.read(size)
    return raw


@contextmanager
def _explaining_damage() -> Iterator[None]:
    try:
        yield
    except ImportError:
        raise
    except Exception as error:  # damage shows as any error of a decompressor or the parser
        detail = f" ({error})" if isinstance(error, EOFError | NotImplementedError) else ""
        raise ValueError(
            f"It is damaged, or holds something that only R can read{detail}. Copy it again, or "
            "save just the data in R."
        ) from None


def is_r_file(raw: bytes) -> bool:
    """Whether these bytes start as an .rds or .RData file does."""
    try:
        with _explaining_damage():
            return bool(_HEADER.match(_expanded(raw, 64)))
    except ValueError:
        return False


def read_r_file(raw: bytes) -> tuple[RValue, bool]:
    """The content, and whether it is a workspace, which is a named list."""
    if raw.startswith(_ZSTD):
        raise ValueError('It is compressed with zstd. Save it in R with compress = "gzip".')
    with _explaining_damage():
        stream = _expanded(raw)
    header = _HEADER.match(stream)
    if not header:
        raise ValueError(
            "It is not a file from R's saveRDS or save, or its start is damaged. For a table in "
            "text, use ps.read_table."
        )
    from .parsing import parse

    with _explaining_damage():
        value = parse(stream[header.end() :])
        to_python(value)  # parts that do not fit each other are damage too
    if header[1] and value.kind == "NULL":
        value = RValue("list", [])
    return value, bool(header[1])


def read_r_table(raw: bytes, name: str | int | None = None) -> pd.DataFrame:
    """The data frame, matrix or vector in a file. ``name`` picks one out of a workspace or list.

    Columns without a name are ``V1``, ``V2``, ...
    """
    value, workspace = read_r_file(raw)
    if workspace or name is not None:
        value = _pick(value, name)
    if not _is_table(value):
        what = f"an object of class {value.classes[0]}" if value.classes else f"a {value.kind}"
        what = "an array" if len(value.attribute("dim")) > 2 else what
        raise ValueError(
            f"It holds {what}, not a data frame, matrix or vector. Open it with "
            f"ps.r.{'load' if workspace else 'readRDS'}."
        )
    found: Any = to_python(value)
    table = pd.DataFrame(found if np.ndim(found) else [found])
    if isinstance(table.columns, pd.RangeIndex) or list(table.columns) == [0]:
        table.columns = [f"V{k + 1}" for k in range(table.shape[1])]
    return table


def _is_table(value: RValue) -> bool:
    atomic = value.kind in ("logical", "integer", "double", "character")
    return "data.frame" in value.classes or (atomic and len(value.attribute("dim")) <= 2)


def _pick(value: RValue, name: str | int | None) -> RValue:
    if value.kind != "list" or "data.frame" in value.classes:
        raise ValueError("It holds one object, so there is none to choose. Leave sheet out.")
    items = value.fields()
    tables = [key for key, item in items.items() if _is_table(item) and key != ".Random.seed"]
    if name is None and len(tables) == 1:
        name = tables[0]
    if name not in items:
        if not tables:
            raise ValueError("It holds no data frame, matrix or vector. Open it with ps.r.load.")
        raise ValueError(f"It holds {tables}. Choose one by name, as in sheet={tables[0]!r}.")
    return items[str(name)]
