"""The outputs that a program prints, or writes to a small file."""

import re
from pathlib import Path

from ...io.tables import read_table

# Not the digit of a name such as y1 or the power of a unit such as m^3.
_NUMBER = re.compile(
    r"(?<![\w.^])[-+]?(?:(?:\d+\.?\d*|\.\d+)(?:[ed][-+]?\d+)?|(?:nan|na|inf(?:inity)?)\b)(?!\.?\d)",
    re.IGNORECASE,
)
_NAMED = re.compile(rf"\s*([^\W\d][^=:]*?)\s*[=:]\s*({_NUMBER.pattern})[^\d=:]*", re.IGNORECASE)
_SEPARATORS = re.compile(r"[\s,;\[\]]+")

Printed = float | list[float] | dict[str, float]


def _value(text: str) -> float:
    return float("nan" if text.lower() == "na" else text.lower().replace("d", "e"))


def _one_or_more(words: list[str]) -> float | list[float]:
    return _value(words[0]) if len(words) == 1 else [_value(word) for word in words]


def _lines(path: Path) -> list[str]:
    text = path.read_bytes().decode("utf-8-sig", "replace")
    return [line.strip() for line in text.splitlines() if line.strip()]


def last_line(path: Path) -> str:
    with open(path, "rb") as file:  # a log can be long
        file.seek(max(0, path.stat().st_size - (1 << 22)))
        lines = file.read().decode("utf-8", "replace").strip().splitlines()
    return lines[-1].strip() if lines else ""


def printed_numbers(path: Path) -> Printed:
    line = re.sub(r"^\[\d+\] ", "", last_line(path))  # R numbers what it prints
    if not (words := _NUMBER.findall(line)):
        raise ValueError(f"the last line printed holds no number: {line[:200]!r}")
    return _one_or_more(words)


def written_numbers(path: Path) -> Printed:
    """Bare numbers, lines of ``name = value``, or a header and one row."""
    lines = [line for line in _lines(path) if line[0] != "#"]
    words = [word for word in _SEPARATORS.split(" ".join(lines)) if word]
    if not words:
        raise ValueError(f"{path.name} is empty")
    if all(map(_NUMBER.fullmatch, words)):
        return _one_or_more(words)
    named = {m[1]: _value(m[2]) for line in lines if (m := _NAMED.fullmatch(line))}
    if len(named) < len(lines):
        table = read_table(path)
        if len(table) != 1 or any(dtype.kind not in "fiub" for dtype in table.dtypes):
            raise ValueError(
                f"{path.name} holds more than one row of numbers under a header. Give read= a "
                "function of the folder, which picks the outputs"
            )
        named = {str(name): float(value) for name, value in table.iloc[0].items()}
    return named if len(named) > 1 else next(iter(named.values()))
