"""What a single cell looks like."""

import re
import unicodedata

from .dates import DATE_LIKE
from .numbers import LETTERLESS, NUMBER_LIKE

_NAN = {sign + word for sign in ("", "-", "+") for word in ("nan", "NaN", "NAN", "Nan")}
_NAN |= {"nan(ind)", "-nan(ind)", "1.#QNAN", "-1.#QNAN", "-1.#IND"}  # C programs on Windows
MISSING = frozenset({"", "NA", "N/A", "n/a", "#N/A", "<NA>", "NULL", "null", "NaT"} | _NAN)
_SHIELD = re.compile(r"^'(?='* *[=+\-@\t\r])|(?<=[;\t\r\n])'(?= *[=+\-@])")


def is_value(cell: str) -> bool:
    """Whether it is a number or a date, and so hardly a name."""
    return bool(NUMBER_LIKE.fullmatch(cell) or DATE_LIKE.match(cell) or LETTERLESS.fullmatch(cell))


def is_data(cell: str) -> bool:
    return cell in MISSING or is_value(cell)


def plain_text(cell: str) -> str:
    """Without the apostrophes that shield text from a spreadsheet's formulas."""
    return unicodedata.normalize("NFC", _SHIELD.sub("", cell))
