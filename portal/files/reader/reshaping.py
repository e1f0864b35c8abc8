"""Gives a header to a sheet with none, and a row for each hour or month to one with a column for each."""

import re
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

from portal.files.reader import dates, limits
from portal.files.reader.findings import Finding, Unreadable
from portal.files.reader.grid import Sheet
from portal.files.reader.headers import heading, is_number
from transport.gas_day import CENTRAL

HOUR_NUMBER = re.compile(r"(he|hour ?ending|hb|hour ?beginning|hour|hr|h)? ?([0-9]{1,2})")
SUMMARY = re.compile(r"\b(totals?|sum|annual|average|avg|min|max|peak)\b")
DAY_MINUTES = 24 * 60
GAS_DAY_MINUTES = CENTRAL.starts_at.hour * 60

Across = tuple[str, dict[int, str]]  # the heading for what runs across, and each column's value of it


def with_header(sheet: Sheet, index: int) -> tuple[Sheet, int] | None:
    """If the row taken for a header is data, the sheet with numbered headings, and where they are."""

    def shape(row: Sequence[str]) -> list[bool]:
        return [dates.is_date(cell) for cell in row[: limits.COLUMNS]]

    row = sheet.rows[index]
    below = next((each for each in sheet.rows[index + 1 : index + 4] if any(each)), row)
    if not any(map(is_number, row)) or not any(dated := shape(row)) or shape(below) != dated:
        return None
    index = next(at for at, each in enumerate(sheet.rows) if shape(each) == dated)
    headings = [f"Column {place}" for place in range(1, len(row) + 1)]
    numbers = [*sheet.row_numbers[: index + 1], *sheet.row_numbers[index:]]
    return replace(sheet, rows=[*sheet.rows[:index], headings, *sheet.rows[index:]], numbers=numbers), index


def lengthened(sheet: Sheet) -> Sheet:
    """A row for each hour or month, where the sheet has a column for each."""
    for index, row in enumerate(sheet.rows[: limits.ROWS_ABOVE_HEADER]):
        if 12 < len(row) <= limits.COLUMNS and (across := _months(row) or _hours(row)):
            return _unfolded(sheet, index, across)
    return sheet


def _months(row: Sequence[str]) -> Across | None:
    keys = [heading(cell[:300]).key for cell in row]
    months = {place: name for place, name in enumerate(keys) if name in dates.MONTH_NUMBERS}
    whole_year = sorted(dates.MONTH_NUMBERS[name] for name in months.values()) == list(range(1, 13))
    return ("Month", months) if whole_year and "year" in keys else None


def _hours(row: Sequence[str]) -> Across | None:
    heads = [heading(cell[:300]) for cell in row]
    if not any(re.search("date|day", head.key) for head in heads):
        return None
    found = {
        place: match for place, head in enumerate(heads) if (match := HOUR_NUMBER.fullmatch(head.spoken))
    }
    hours = [int(match[2]) for match in found.values()]
    if hours in (list(range(24)), list(range(1, 25)), list(range(1, 26))):
        title = "Hour ending" if hours[0] else "Hour beginning"
        return title, dict(zip(found, map(str, hours), strict=True))
    times = {place: at for place, cell in enumerate(row) if (at := dates.minutes_of(cell)) is not None}
    steps = {(later - earlier) % DAY_MINUTES for earlier, later in pairwise(times.values())}
    if len(times) < 24 or len(steps) != 1 or len(times) * (step := steps.pop()) != DAY_MINUTES:
        return None
    first = next(iter(times.values()))
    if first not in (0, step) and not any(head.bare == "gasday" for head in heads):
        raise Unreadable("These hours run past midnight. If each row is a gas day, head its date Gas day.")
    if first not in (0, step, GAS_DAY_MINUTES, GAS_DAY_MINUTES + step):
        raise Unreadable("These hours start neither at midnight nor with the gas day. Give a row for each.")
    ending = first in (step, GAS_DAY_MINUTES + step)
    times = {place: at or DAY_MINUTES * (first == step) for place, at in times.items()}
    return "End time" if ending else "Time", {p: f"{at // 60}:{at % 60:02}" for p, at in times.items()}


def _unfolded(sheet: Sheet, index: int, across: Across) -> Sheet:
    title, labels = across
    top = sheet.rows[index]
    others = {place: heading(cell[:300]) for place, cell in enumerate(top) if place not in labels}
    summaries = {place: head for place, head in others.items() if SUMMARY.search(head.spoken)}
    kept = [place for place in others if place not in summaries]
    units = {head.unit for head in summaries.values() if head.unit}
    if (len(sheet.rows) - index) * len(labels) > limits.ROWS:
        raise limits.past(f"{limits.ROWS:,} values")
    rows = [
        *sheet.rows[:index],
        [*(top[place] for place in kept), title, "Value" if title == "Month" else "Usage"],
    ]
    rows[-1][-1] += f" ({units.pop()})" if len(units) == 1 else ""
    numbers, blanks = list(range(1, index + 2)), 0
    for number, row in enumerate(sheet.rows[index + 1 :], index + 2):
        row = row + [""] * (len(top) - len(row))
        if sheet.separator and any(cell.strip() for cell in row[len(top) :]):
            raise Unreadable(f"This row has {len(row)} cells and the header has {len(top)}.", number)
        shared = [row[place] for place in kept]
        # Only one day of the year has a 25th hour, and the others often show 0 for it.
        values = [
            [*shared, label, row[place]]
            for place, label in labels.items()
            if row[place].strip() and (label != "25" or row[place].strip("0., "))
        ]
        summary = any(SUMMARY.match(cell[:20].lower()) for cell in shared) and not any(
            map(dates.is_date, shared)
        )
        if values and row != top and not summary:
            blanks += sum(not row[place].strip() and label != "25" for place, label in labels.items())
            rows += values
            numbers += [number] * len(values)
    each = (
        "month" if title == "Month" else f"time of day, as its {'end' if 'end' in title.lower() else 'start'}"
    )
    left_out = f" Left out {blanks:,} with no value." if blanks else ""
    note = Finding(f"Read a column for each {each}.{left_out}")
    return replace(sheet, rows=rows, numbers=numbers, notes=[note])
