"""R's exports with their arguments and defaults, recorded from the live package."""

from . import bridge
from .recordings import FOLDER

_FILE = FOLDER / "exports.tsv"
_LIST = """
unlist(lapply(sort(getNamespaceExports("sensitivity"), method = "radix"), function(name) {
  defaults <- vapply(formals(getExportedValue("sensitivity", name)),
                     function(d) paste(trimws(deparse(d)), collapse = " "), "")
  paste(name, names(defaults), defaults, sep = "\t")
}))
"""


def record() -> None:
    _FILE.write_text("".join(f"{line}\n" for line in bridge.ask_text(_LIST)), encoding="utf-8")


def read() -> dict[str, dict[str, str]]:
    """For each export, its arguments in order, with each default as R code; "" for none."""
    exports: dict[str, dict[str, str]] = {}
    for line in _FILE.read_text(encoding="utf-8").splitlines():
        name, argument, default = line.split("\t")
        exports.setdefault(name, {})[argument] = default
    return exports
