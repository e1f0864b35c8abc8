"""Text in whatever encoding and with whatever separator it was saved."""

import codecs
import csv
import io
import re
from collections import Counter
from collections.abc import Callable
from contextlib import suppress
from itertools import islice

from portal.files.reader import limits
from portal.files.reader.findings import Finding, Unreadable, quoted

Rows = list[list[str]]

MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
SEPARATORS = "\t;|, "
HEAD_CHARACTERS = 200_000
LINE_END = re.compile("[\r\n]")

# Any bytes decode as Windows-1252. Another code page shows as runs of accents, or as symbols inside words.
NOT_WESTERN = re.compile(
    r"[¡-ÿ]{4}|[\ufffdƒ†‡ˆ‰‹›˜ŽŸ¤¦¨¬¯¸]|[^\W\d][£¥©§±¶¹¼¾¿¡¢÷«»][^\W\d]|[£¥³¹][À-ÿ]|[A-Za-z][³¹][a-z]"
)
UTF8_LETTER = re.compile(rb"[\xc3-\xc5][\x80-\xbf]|\xe2[\x80-\x84][\x80-\xbf]")


def decode(data: bytes, encoding: str, notes: list[Finding]) -> str:
    marked = next((name for mark, name in MARKS if data.startswith(mark)), None)
    name = marked or encoding or _unmarked_utf16(data) or "utf-8"
    try:
        text = data.decode(name)
    except UnicodeDecodeError as error:
        if name != "utf-8" or encoding or UTF8_LETTER.search(data):
            row = data.count(b"\n", 0, error.start) + 1
            message = f"A character here is not valid {name.removesuffix('-sig').upper()}."
            raise Unreadable(f"{message} Retype it, or save the file again as CSV UTF-8.", row) from None
        text = _western(data)
        notes.append(Finding("The text was read as Windows-1252.", option="encoding"))
    return text.lstrip("\ufeff").rstrip("\x1a\0")


def _unmarked_utf16(data: bytes) -> str | None:
    head = data[:400]
    even, odd = head[0::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) / 4 > 4 * min(even, odd):
        return "utf-16-le" if odd > even else "utf-16-be"
    return None


def _western(data: bytes) -> str:
    if b"\0" in data[:2000]:
        raise Unreadable("This is not a table. Save it as CSV, xlsx, xls or ods.")
    text = data.decode("cp1252", "replace")
    if odd := NOT_WESTERN.search(text):
        raise Unreadable(
            f"The encoding is neither UTF-8 nor Windows-1252, in which this would read "
            f"{quoted(text[max(0, odd.start() - 5) : odd.end() + 5])}. "
            "Save the file as CSV UTF-8, or name its encoding, such as cp1250.",
            text.count("\n", 0, odd.start()) + 1,
            option="encoding",
        )
    return text


def split(text: str, judge: Callable[[Rows], tuple[bool, int]]) -> tuple[Rows, str]:
    """The rows and their separator: the one under which `judge` finds the best header."""
    if max(text.count("\n"), text.count("\r")) > limits.ROWS:
        raise limits.past(f"{limits.ROWS:,} rows")
    most = limits.LINE_CHARACTERS
    if not all(LINE_END.search(text, start, start + most) for start in range(0, len(text) - most, most)):
        raise Unreadable(f"A line is longer than the limit of {most:,} characters, so this is not a table.")
    head = text[:HEAD_CHARACTERS]
    lines = [line for line in head.splitlines()[: limits.ROWS_ABOVE_HEADER] if line.strip()]
    unmarked = 2 * sum(not re.search("[\t;|,]", line) for line in lines) > len(lines)

    def merit(separator: str) -> tuple[bool, int, int]:
        rows: Rows = []
        with suppress(csv.Error):
            rows.extend(islice(_reader(head, separator, strict=False), limits.ROWS_ABOVE_HEADER + 20))
        complete, matched = judge(rows)
        if separator == " " and not (complete and unmarked):
            return False, -1, 0
        widths = Counter(len(row) for row in rows if len(row) > 1)
        return complete, 0 if separator == " " else matched, max(widths.values(), default=0)

    separator = max((mark for mark in SEPARATORS if mark in head), key=merit, default=",")
    if separator == " " and not merit(" ")[0]:
        separator = ","
    if text.count(separator) > limits.CELLS:
        raise limits.past(f"{limits.CELLS:,} cells")
    return _rows(text, separator), separator


def _reader(text: str, separator: str, *, strict: bool) -> "csv._reader":  # type: ignore[name-defined]
    return csv.reader(
        io.StringIO(text, newline=""), delimiter=separator, skipinitialspace=True, strict=strict
    )


def _rows(text: str, separator: str) -> Rows:
    rows: Rows = []
    with suppress(csv.Error):
        return list(_reader(text, separator, strict=True))
    # Text after a closing quote is harmless. A quote left open swallows the rows below it.
    unclosed = "A quotation mark opens here and is not closed. Remove it, or close it."
    try:
        for row in _reader(text + "\n", separator, strict=False):
            if any("\n" in cell or "\r" in cell for cell in row):
                raise Unreadable(unclosed, len(rows) + 1)
            rows.append(row)
    except csv.Error:
        too_long = f"A cell here is longer than the limit of {csv.field_size_limit():,} characters."
        raise Unreadable(f"{too_long} Look for a quotation mark that is not closed.", len(rows) + 1) from None
    return rows
