"""Keeps the rows below the header that are data."""

import re
from collections.abc import Sequence

from portal.files.kit import DATES, Type
from portal.files.reader.findings import Finding, rows_named
from portal.files.reader.grid import Sheet
from portal.files.reader.headers import Header, key

LABEL = r"((grand|sub)[- ]?)?totals?|sum|average|avg|mean|minimum|maximum|count"
TOTAL = re.compile(rf"\W*({LABEL})\W*", re.I)
TOTAL_OF = re.compile(rf"\W*({LABEL})\b.*|.*\b(sub)?totals?\W*", re.I)
FOOTNOTE = re.compile(
    r"[*#†©`]|(data )?(sources?|notes?|disclaimer)\b|end of|(generated|exported|printed)\b"
    r"|(next )?release date|\S{1,3} = ",
    re.I,
)
RULE = re.compile(r"[-=_:\s\0]*")


def data_rows(
    sheet: Sheet, header: Header, notes: list[Finding], problems: list[Finding]
) -> tuple[list[list[str]], Sequence[int]]:
    """The rows, each at least as wide as the header, and their numbers."""
    rows = sheet.rows[header.first_data :]
    numbers, width = sheet.row_numbers[header.first_data :], len(header.headings)
    places = {column.name: header.places.get(column.name) for column in header.layout.columns}
    dates = [at for c in header.layout.columns if c.type in DATES and (at := places[c.name]) is not None]
    names = [at for c in header.layout.columns if c.type is Type.TEXT and (at := places[c.name]) is not None]
    titles = [key(cell) for cell in sheet.rows[header.index]]
    doubtful = _doubtful(rows, width, dates)
    dropped: set[int] = set()
    totals, remarks = [], []
    at_end = len(rows) - 1
    for index in reversed(doubtful):
        row = rows[index] = rows[index] + [""] * (width - len(rows[index]))
        filled = [cell.strip() for cell in row if not RULE.fullmatch(cell)]
        if not filled or (key(filled[0]) in titles and [key(cell) for cell in row] == titles):
            pass
        elif _is_total(row, filled[0][:200], dates, names):
            totals.append(numbers[index])
        elif _is_remark(row, filled, dates, index == at_end):
            remarks.append(numbers[index])
        elif sheet.separator and any(cell.strip() for cell in row[width:]):
            message = (
                f"This row has {len(row)} cells and the header has {width}. "
                f"Put quotation marks around any value that contains “{sheet.separator}”."
            )
            problems.append(Finding(message, numbers[index]))
        else:
            continue
        dropped.add(index)
        at_end -= index == at_end
    for what, found in ("totals", totals), ("remarks", remarks):
        if found:
            notes.append(Finding(f"Left out as {what}: {rows_named(found[::-1])}."))
    if not dropped:
        return rows, numbers
    kept = [index for index in range(len(rows)) if index not in dropped]
    return [rows[index] for index in kept], [numbers[index] for index in kept]


def _doubtful(rows: list[list[str]], width: int, dates: list[int]) -> Sequence[int]:
    """Most rows are as wide as the header and have a date, and need no closer look."""
    if not dates:
        return range(len(rows))
    at = dates[0]
    cells = [row[at] if len(row) == width else "" for row in rows]
    odd = {cell for cell in set(cells) if not _looks_dated(cell)}
    return [index for index, cell in enumerate(cells) if cell in odd] if odd else []


def _looks_dated(cell: str) -> bool:
    cell = cell.strip()
    if len(cell) > 60 or not re.search("[0-9]", cell):
        return False
    return not (TOTAL_OF.fullmatch(cell) or FOOTNOTE.match(cell))


def _is_total(row: list[str], label: str, dates: list[int], names: list[int]) -> bool:
    """A customer may be called Total Energy, so the label alone is not enough."""
    if any(_looks_dated(row[at]) for at in dates):
        return False
    if dates and any(TOTAL.fullmatch(row[at][:200]) for at in (*dates, *names)):
        return True
    return bool(TOTAL_OF.fullmatch(label)) and all(row[at].strip() in ("", label) for at in names)


def _is_remark(row: list[str], filled: list[str], dates: list[int], at_end: bool) -> bool:
    if len(filled) == 1:
        sentence = len(re.findall(r"[^\W\d]{2,}", filled[0][:200])) > 3
        return bool(FOOTNOTE.match(filled[0])) or (at_end and sentence)
    # A remark with commas in it falls into several cells.
    undated = bool(dates) and not any(re.match(r"\s*[0-9]+[-/.][0-9]", row[at]) for at in dates)
    return at_end and undated and bool(FOOTNOTE.match(filled[0]) or len(filled[0].split()) > 5)
