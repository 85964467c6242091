"""Numbers written as R writes them."""

import math
import re

MAX_WIDTH = 100
_FIELD = re.compile(r"%([-+ #0]*)(\d*)(?:\.(\d*))?(.?)")


def _whole(value: float, name: str, low: int, high: int) -> int:
    if not (float(value).is_integer() and low <= value <= high):
        raise ValueError(f"{name} must be a whole number from {low} to {high}")
    return int(value)


def format_number(
    x: float,
    digits: float = 7,
    nsmall: float = 0,
    width: float = 0,
    scientific: bool | None = None,
) -> str:
    """At most ``digits`` significant digits, with an exponent only if that is shorter."""
    if not math.isfinite(x):
        return "NaN" if math.isnan(x) else "Inf" if x > 0 else "-Inf"
    x += 0.0  # no minus zero
    mantissa, exponent = f"{abs(x):.{_whole(digits, 'digits', 1, 22) - 1}e}".split("e")
    after = len(mantissa.rstrip("0")[2:])
    decimals, least = max(0, after - int(exponent)), _whole(nsmall, "nsmall", 0, 20)
    text = f"{x:.{after}e}"
    if not (len(text) < len(f"{x:.{decimals}f}") if scientific is None else scientific):
        text = f"{x:.{max(decimals, least)}f}"
    return text.rjust(_whole(width, "width", 0, MAX_WIDTH))


def sprintf(fmt: str, *values: float) -> str:
    """C's formats for numbers."""
    fields = [field for field in _FIELD.finditer(fmt) if field[0] != "%%"]
    if len(fields) != len(values):
        raise ValueError(f"the format has {len(fields)} fields for {len(values)} values")
    for field, value in zip(fields, values):
        _, width, precision, kind = field.groups()
        if kind not in tuple("difeEgG") or max(int(width or 0), int(precision or 0)) > MAX_WIDTH:
            raise ValueError(f"use %d, %f, %e or %g, at most {MAX_WIDTH} wide, not {field[0]}")
        if kind in "di" and not float(value).is_integer():
            raise ValueError(f"{field[0]} needs a whole number, not {value}")
    return fmt % values
