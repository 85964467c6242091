"""R's files: what R wrote is read here, and what is written here has R's very bytes."""

import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

from pysensitivity.r import files
from r_crossval import Suite

SETUP = """
bytes <- function(write) { f <- tempfile(); write(f); as.integer(readBin(f, "raw", file.size(f))) }
# The header names R's version and locale.
body <- function(x) { b <- as.integer(serialize(x, NULL)); b[-seq_len(18 + b[18])] }
"""
suite = Suite(setup=SETUP, packages=(), uses=())
HEADER = 23


def opened(read, content):
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "file")
        path.write_bytes(content.astype(np.uint8).tobytes())
        return read(path)


def written(value):
    with tempfile.TemporaryDirectory() as folder:
        files.saveRDS(value, Path(folder, "file"), compress=False)
        return np.frombuffer(Path(folder, "file").read_bytes()[HEADER:], np.uint8)


FROM_R = {"level": "same design", "why": "The file is R's."}
TABLE = "data.frame(a = runif(3), b = c(1L, NA, 3L), row.names = c('u', 'v', 'w'))"
for name, code, options in [
    ("a data frame", TABLE, ""),
    ("a data frame, xz", TABLE, ", compress = 'xz'"),
    ("a matrix, as text", "matrix(1:6 / 8, 2, dimnames = list(NULL, 4:6))", ", ascii = TRUE"),
    ("a data frame without names", f"unname({TABLE})", ""),
    ("a falling sequence", "9:2", ""),
    ("a named vector, version 2", "c(a = pi, b = NA, c = Inf)", ", version = 2"),
]:
    suite.add(
        "readRDS",
        name,
        code,
        lambda content: opened(files.readRDS, content),
        given={"content": f"bytes(function(f) saveRDS(x, f{options}))"},
        **FROM_R,
    )
suite.add(
    "readRDS",
    "a data frame that holds an array, and one with no row names",
    """cube <- data.frame(a = 1:2); cube$b <- array(3:10, c(2, 2, 2))
    bare <- structure(list(c = 11:12), class = 'data.frame'); matrix(1:12, 2)""",
    lambda content: np.hstack(opened(files.readRDS, content)),
    given={"content": "bytes(function(f) saveRDS(list(cube, bare), f))"},
    **FROM_R,
)
suite.add(
    "load",
    "a matrix beside a compiled function",
    "list(model = compiler::cmpfun(as.function(alist(X = , 2 * X), globalenv())), X = diag(2))",
    lambda content: opened(files.load, content),
    "X",
    given={"content": "bytes(function(f) save(model, X, file = f, envir = list2env(x)))"},
    **FROM_R,
)
for name, code, value in [
    (
        "a data frame with text and a factor",
        "data.frame(a = c(0.1, NA), b = c('\\u00e9', NA), c = factor(c('v', 'u')), d = c(2L, 1L))",
        pd.DataFrame(
            {"a": [0.1, None], "b": ["é", None], "c": pd.Categorical(["v", "u"]), "d": [2, 1]}
        ),
    ),
    ("a matrix", "matrix(c(1, 2, 3, 4, 5, 6), 2)", np.array([[1.0, 3, 5], [2, 4, 6]])),
    ("a named vector", "c(a = TRUE, b = FALSE)", pd.Series([True, False], ["a", "b"])),
    (
        "dates",
        "as.Date(c('2024-02-29', '1960-01-01'))",
        pd.to_datetime(["2024-02-29", "1960-01-01"]),
    ),
    (
        "a time in a zone",
        "as.POSIXct('2024-07-01 12:30', tz = 'Europe/Paris')",
        pd.Timestamp("2024-07-01 12:30", tz="Europe/Paris"),
    ),
    (
        "lists",
        "list(a = list(1, 'b', NULL), c = list(d = 2L))",
        {"a": [1.0, "b", None], "c": {"d": 2}},
    ),
]:
    suite.add("saveRDS", name, f"body({code})", lambda value=value: written(value))
