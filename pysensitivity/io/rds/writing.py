"""From `RValue` to a file's bytes, over rdata's writer. Importing this module imports rdata."""

import gzip
from typing import Any

import numpy as np
from rdata.missing import R_FLOAT_NA, R_INT_NA
from rdata.parser import RData, RExtraInfo, RObject, RObjectInfo, RObjectType, RVersions
from rdata.unparser import unparse_data

from .values import RValue

_T = RObjectType
_UTF8, _ASCII = 1 << 3, 1 << 6
_VERSIONS = RVersions(format=3, serialized=0x40200, minimum=0x30500)


def serialize(value: RValue, compress: bool) -> bytes:
    stream = unparse_data(RData(_VERSIONS, RExtraInfo("UTF-8"), _object(value, {})))
    return gzip.compress(stream, 6, mtime=0) if compress else stream


def _node(kind: RObjectType, data: Any, gp: int = 0, tag: RObject | None = None) -> RObject:
    return RObject(RObjectInfo(kind, False, False, tag is not None, gp, 0), data, None, tag)


def _text(text: str | None) -> RObject:
    if text is None:
        return _node(_T.CHAR, None)
    if "\0" in text:
        raise ValueError(f"R's text cannot hold a NUL character, as {text!r} does. Remove it.")
    return _node(_T.CHAR, text.encode(), _ASCII if text.isascii() else _UTF8)


def _symbol(name: str, symbols: dict[str, int]) -> RObject:
    """R writes a symbol once, and refers to it by number after that."""
    if name in symbols:
        return RObject(RObjectInfo(_T.REF, False, False, False, 0, symbols[name]), None, None)
    symbols[name] = len(symbols) + 1
    return _node(_T.SYM, _text(name))


def _pairs(names: list[str], items: list[RValue], symbols: dict[str, int]) -> RObject:
    cells = [
        (_symbol(name, symbols) if name else None, _object(item, symbols))
        for name, item in zip(names, items, strict=True)
    ]
    rest = _node(_T.NILVALUE, None)
    for tag, item in reversed(cells):
        rest = _node(_T.LIST, (item, rest), tag=tag)
    return rest


def _object(value: RValue, symbols: dict[str, int]) -> RObject:
    kind, data = value.kind, value.data
    if kind == "NULL":
        return _node(_T.NILVALUE, None)
    if kind == "symbol":
        return _symbol(data, symbols)
    if kind == "call":
        node = _pairs(value.attribute("names") or [""] * len(data), data, symbols)
        node.info.type = _T.LANG
        return node
    if kind == "list":
        node = _node(_T.VEC, [_object(item, symbols) for item in data])
    elif kind == "character":
        node = _node(_T.STR, [_text(text) for text in data])
    elif kind == "double":
        node = _node(_T.REAL, np.where(np.isnan(data), R_FLOAT_NA, data))
    elif kind == "complex":
        node = _node(_T.CPLX, data)
    else:
        whole = np.ma.filled(data.astype(np.int32), R_INT_NA)
        node = _node(_T.LGL if kind == "logical" else _T.INT, whole)
    if value.attributes:
        node.attributes = _pairs(list(value.attributes), list(value.attributes.values()), symbols)
        node.info.attributes, node.info.object = True, "class" in value.attributes
    return node
