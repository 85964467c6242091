"""Run the ``python`` blocks of Markdown pages. A block fenced as ``py`` is only for reading."""

import re
import sys
from pathlib import Path


def blocks(page):
    return re.findall(r"^```python\n(.*?)^```", Path(page).read_text(encoding="utf-8"), re.M | re.S)


def run(page):
    """The page's blocks share one namespace, which is returned."""
    namespace = {"__name__": "__main__"}
    for k, code in enumerate(blocks(page)):
        exec(compile(code, f"<block {k + 1} of {page}>", "exec"), namespace)
    return namespace


if __name__ == "__main__":
    package = run(sys.argv[1])["ps"]
    print(f"The examples of {sys.argv[1]} ran on {package.__file__}")
