"""From a file to its text."""

import codecs
import re
from collections.abc import Iterator
from pathlib import Path

LONGEST_LINE = 64 * 2**20
_BLOCK = 2**20
_MARKS = {  # longest first: UTF-32's mark begins like UTF-16's
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF8: "utf-8-sig",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_CODE_PAGES = {
    "cp1252": "Western European",
    "cp1250": "Central European",
    "cp1251": "Cyrillic",
    "gbk": "Chinese",
    "cp932": "Japanese",
    "cp949": "Korean",
}
_WRAPPED = re.compile(r'"(?:[^"\r\n]|"")*+"')
_CHOICES = ", ".join(f'"{page}" for {script}' for page, script in _CODE_PAGES.items())


def read_bytes(path: Path) -> bytes:
    """The content, unless a line is so long that holding it could use up the memory."""
    blocks: list[bytes] = []
    length = 0
    with path.open("rb") as file:
        while block := file.read(_BLOCK):
            end = max(block.rfind(b"\n"), block.rfind(b"\r"))
            length = len(block) - end - 1 + (length if end < 0 else 0)
            if length > LONGEST_LINE:
                line = sum(earlier.count(b"\n") for earlier in blocks) + 1
                raise ValueError(
                    f"Line {line} is too long for a table: over {LONGEST_LINE // 2**20} MB. Check "
                    "that this is the right file, and that its rows end with line breaks."
                )
            blocks.append(block)
    return b"".join(blocks)


def decode(raw: bytes, encoding: str | None, doubts: list[str]) -> str:
    """The text, with its own line ends. A guessed code page is added to ``doubts``."""
    marked = next((name for mark, name in _MARKS.items() if raw.startswith(mark)), None)
    if not (marked or encoding) and (body := raw.rstrip(b"\0")).count(0) > len(body) / 4:
        marked = "utf-16-be" if raw[::2].count(0) > raw[1::2].count(0) else "utf-16-le"
    try:
        text = raw.decode(marked or encoding or "utf-8")
    except LookupError:
        raise ValueError(f'There is no encoding {encoding!r}. Try encoding="cp1252".') from None
    except UnicodeDecodeError as error:
        line = raw.count(b"\n", 0, error.start) + 1
        fault = f"Line {line} is not {error.encoding} text (byte {raw[error.start]:#x})"
        page = None if marked or encoding else _code_page(raw)
        if page is None:
            raise ValueError(
                f"{fault}: the file is damaged, is not text, or mixes encodings. Save it again as "
                f"UTF-8, or give encoding=: {_CHOICES}."
            ) from None
        text = raw.decode(page)
        start = re.search(r"[^\0-\x7f]", text).start()  # type: ignore[union-attr]
        doubts.append(
            f"{fault}, so the file was read as {page} ({_CODE_PAGES[page]} Windows), which gives "
            f"{text[max(0, start - 8) : start + 8]!r} there. That is a guess: confirm it with "
            f'encoding="{page}", or choose: {_CHOICES}.'
        )
    if "\0" in text:
        line = text.count("\n", 0, text.index("\0")) + 1
        raise ValueError(
            f"Line {line} has a NUL character: the file is damaged, compressed, or not text. Save "
            "it again as CSV or xlsx, or give its encoding=."
        )
    return text.removeprefix("\ufeff").rstrip("\x1a")


def unwrapped(text: str) -> str:
    """The lines of a CSV again, if a spreadsheet took each for one cell and so saved it."""
    first = _WRAPPED.match(text)
    if not first or ',""' not in first[0]:
        return text
    lines = re.split(r"\r\n?|\n", text)
    if any(re.search('[",]', line) and not _WRAPPED.fullmatch(line) for line in lines):
        return text
    return "\n".join(line[1:-1].replace('""', '"') if '"' in line else line for line in lines)


def _code_page(raw: bytes) -> str | None:
    """The likeliest one that can read the file; None for damaged UTF-8 and for binary data."""
    loose = raw.decode("utf-8", "replace")
    bad = loose.count("\ufffd")
    good = len(loose) - len(loose.encode("ascii", "ignore")) - bad
    if good >= bad or re.search(rb"[\0-\x08\x0e-\x19]", raw):
        return None
    for page in _likely_pages(b" ".join(re.findall(rb"[A-Za-z]?(?:[\x80-\xff]+[@-~]?)+", raw))):
        try:
            raw.decode(page)
        except UnicodeDecodeError:
            continue
        return page
    return None


def _likely_pages(words: bytes) -> Iterator[str]:
    # Latin scripts have an accent here and there; the others have whole words beyond ASCII.
    runs = re.findall(rb"[\x80-\xff]+", words)
    if re.search(rb"(?:[\x82\x83][\x40-\xf1]){2}", words):  # kana
        yield "cp932"
    if 2 * sum(len(run) for run in runs if len(run) > 3) > sum(map(len, runs)):
        russian = b" ".join(runs).decode("cp1251", "replace").split()
        if all(re.fullmatch("[А-ЯЁІЇЄ]*[а-яёіїє]*|.", word) for word in russian):
            yield "cp1251"
        if all(re.fullmatch(rb"(?:[\xb0-\xc8][\xa1-\xfe])+", run) for run in runs):
            yield "cp949"
        if any(run[0] < 0xA0 for run in runs):
            yield "cp932"
        yield from ("gbk", "cp1251")
    # In cp1252 these are signs such as ³ and ¿, which do not stand inside a word.
    if re.search(rb"[A-Za-z][\xa3\xa5\xaf\xb3\xb9\xbe\xbf\x9f][a-z]", words):
        yield "cp1250"
    yield from ("cp1252", "cp1250", "cp1251")
