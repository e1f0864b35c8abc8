"""The grid as a workbook, and what someone has changed in one.

Each row carries the newest nomination that it was downloaded with. That tells the sender's edits from a
colleague's, and survives sorting, deleted rows and saving as CSV.
"""

import io
from contextlib import suppress
from dataclasses import dataclass, field, replace
from datetime import date, datetime
from decimal import Decimal

from django.http import HttpResponse
from django.utils.http import content_disposition_header

from portal.desk.grid import MOST_DAYS, Choice, Json, grid
from portal.files.kit import Column, Type
from portal.files.options import Options
from portal.files.reader import dates, numbers
from portal.files.reader.body import TOTAL_OF
from portal.files.reader.cells import Habits, is_blank, parser
from portal.files.reader.findings import Unreadable, quoted
from portal.files.reader.grid import Sheet
from portal.files.reader.headers import key
from portal.files.reader.limits import ROWS_ABOVE_HEADER
from portal.files.reader.sheets import open_sheets
from portal.files.reader.text import Rows
from portal.files.reader.units import unit_spelled
from portal.spreadsheets import XLSX, open_workbook
from transport.actors import Actor
from transport.agreements.access import visible_spans
from transport.gas_day import ALL_DAYS, Span
from transport.nominations.lookups import agreements_numbered
from transport.nominations.queries import newest_nomination_ids, nominated_by_day
from transport.quantities import plain
from transport.refusals import Refusal

HEADINGS = ["Agreement", "Customer", "Receipt point", "Maximum (dk)"]
VERSION = "Version"
MOST_ROWS = 20_000
MOST_CHANGES = 10_000
QUANTITY = Column("dk", Type.NUMBER)
HOW_TO = (
    "Dk a day. A blank leaves the day as it is, and 0 cancels it. Grey days are closed. "
    "Keep the Version column: it protects a colleague's later changes."
)


def workbook_response(actor: Actor, at: datetime, choice: Choice) -> HttpResponse:
    """Every page of the grid as chosen."""
    found = grid(actor, at, replace(choice, offset=0, limit=MOST_ROWS - 2))
    disposition = content_disposition_header(True, f"nomination-grid-{found['days'][0]['gas_day']}.xlsx")
    return HttpResponse(write_workbook(found), XLSX, headers={"Content-Disposition": disposition})


def write_workbook(grid: Json) -> bytes:
    file, first = io.BytesIO(), len(HEADINGS)
    with open_workbook(file, in_memory=True) as book:
        sheet = book.add_worksheet("Nominations")
        head = {"bold": True, "bottom": 1}
        heading, dated = book.add_format(head), book.add_format(head | {"num_format": "ddd yyyy-mm-dd"})
        figure = book.add_format({"num_format": "#,##0.0"})
        closed = book.add_format({"num_format": "#,##0.0", "italic": True, "bg_color": "#E2E6EC"})
        last = first + len(grid["days"])
        sheet.write(0, 0, HOW_TO)
        sheet.write_row(1, 0, HEADINGS, heading)
        sheet.write_row(1, first, [date.fromisoformat(day["gas_day"]) for day in grid["days"]], dated)
        sheet.write(1, last, VERSION, heading)
        for at, row in enumerate(grid["results"], 2):
            terms = next(cell for cell in row["days"] if cell)
            sheet.write_row(at, 0, [row["agreement"], row["customer"], terms["receipt_point"]])
            sheet.write(at, first - 1, terms["max_daily_dk"] and Decimal(terms["max_daily_dk"]), figure)
            for column, cell in enumerate(row["days"], first):
                style = figure if cell and cell["state"] in ("open", "intraday") else closed
                sheet.write(at, column, cell and cell["dk"] and Decimal(cell["dk"]), style)
            sheet.write(at, last, row["last_seen"])
        sheet.set_column(0, last, 16)
        sheet.set_column(1, 1, 30)
        sheet.freeze_panes(2, 1)
    return file.getvalue()


@dataclass
class Edits:
    cells: list[Json] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    problems: list[str] = field(default_factory=list)  # about what was left out


@dataclass(frozen=True)
class _Header:
    index: int
    agreement: int
    version: int | None
    days: dict[int, date]
    unread: list[str]


@dataclass(frozen=True)
class _Line:
    row: int
    agreement: str
    version: int | None
    days: dict[date, Decimal]


def read_edits(actor: Actor, data: bytes) -> Edits:
    """The cells that differ from the download. Nothing is stored."""
    edits = Edits()
    sheet, header = _find_grid(data)
    if header.unread:
        edits.notes.append(f"These columns are not dates, and were not read: {', '.join(header.unread[:8])}.")
    lines = _lines(sheet, header, edits)
    known = agreements_numbered(actor, {line.agreement.lower() for line in lines}, lock=False)
    agreements, ids = {row.number.lower(): row for row in known}, [row.pk for row in known]
    newest, seen = newest_nomination_ids(ids), visible_spans(actor, ids)
    own: dict[int, _Line] = {}
    for line in lines:
        if (agreement := agreements.get(line.agreement.lower())) is None:
            edits.problems.append(f"Row {line.row}: there is no agreement {quoted(line.agreement)}.")
        elif agreement.pk in own:
            raise Refusal(f"Rows {own[agreement.pk].row} and {line.row} are both {agreement}. Remove one.")
        else:
            own[agreement.pk] = line
    versions = {
        pk: newest[pk] if line.version is None else min(line.version, newest[pk]) for pk, line in own.items()
    }
    span = Span(min(header.days.values()), max(header.days.values()))
    then, now, overtaken = nominated_by_day(ids, span, up_to=versions), nominated_by_day(ids, span), 0
    for pk, line in own.items():
        number = agreements[line.agreement.lower()].number
        for day, dk in line.days.items():
            was, current = then[pk].get(day), now[pk].get(day)
            if was and was.nominated == dk and any(day in served for served in seen[pk]):
                overtaken += bool(current and current.nominated != dk)
            else:
                edits.cells.append(
                    {"agreement": number, "gas_day": str(day), "dk": plain(dk), "last_seen": versions[pk]}
                )
    if len(edits.cells) > MOST_CHANGES:
        raise Refusal(f"The file changes more than {MOST_CHANGES:,} cells. Send it in parts.")
    if overtaken:
        edits.notes.append(
            f"Cells that you did not edit, but that were changed after the download: {overtaken:,}. "
            "They keep the newer figure."
        )
    if any(line.version is None for line in own.values()):
        edits.notes.append("Rows with no Version are compared with what is nominated now, whoever sent it.")
    return edits


def _find_grid(data: bytes) -> tuple[Sheet, _Header]:
    def judge(rows: Rows) -> tuple[bool, int]:
        header = _header(rows)
        return header is not None, len(header.days) if header else 0

    try:
        sheets = open_sheets(data, Options(), judge, [])
    except Unreadable as fault:
        raise Refusal(str(fault)) from None
    for sheet in sheets:
        if not sheet.hidden and (header := _header(sheet.rows)):
            days = list(header.days.values())
            if twice := next((day for day in days if days.count(day) > 1), None):
                raise Refusal(f"Two columns are headed {twice}. Remove one.")
            if Span(min(days), max(days)).days > MOST_DAYS:
                raise Refusal(
                    f"The columns run from {min(days)} to {max(days)}. The most is {MOST_DAYS} days."
                )
            if len(sheet.rows) > MOST_ROWS:
                raise Refusal(f"The sheet has more than {MOST_ROWS:,} rows. Send it in parts.")
            return sheet, header
    raise Refusal(
        "No row has the heading Agreement and a date over each gas day. Download the workbook to see one. "
        "A list with begin and end columns goes to the upload page, as a nominations file."
    )


def _header(rows: Rows) -> _Header | None:
    ours = {key(heading) for heading in (*HEADINGS, VERSION, "")}
    for index, row in enumerate(rows[:ROWS_ABOVE_HEADER]):
        keys = [key(cell) for cell in row]
        if "agreement" not in keys:
            continue
        order, days = _date_order(row), {}
        for at, text in enumerate(row):
            with suppress(ValueError):
                stamp = dates.parse_stamp(text, order)
                if stamp.day and stamp.day in ALL_DAYS and not stamp.whole_month:
                    days[at] = stamp.day
        if days:
            version = keys.index("version") if "version" in keys else None
            unread = [quoted(text) for at, text in enumerate(row) if at not in days and keys[at] not in ours]
            return _Header(index, keys.index("agreement"), version, days, unread)
    return None


def _date_order(headings: list[str]) -> str:
    """Where no day is above 12, the number that changes from column to column is the day."""
    written = dates.three_numbers(headings)
    day_first = len({first for first, _, _ in written}) > len({second for _, second, _ in written})
    return dates.order_shown(written) or ("dmy" if day_first else "mdy")


def _lines(sheet: Sheet, header: _Header, edits: Edits) -> list[_Line]:
    width = len(sheet.rows[header.index])
    rows = [row + [""] * (width - len(row)) for row in sheet.rows[header.index + 1 :]]
    marks = numbers.marks_shown(row[at] for row in rows for at in header.days)
    habits = Habits("mdy", None, {"dk": marks.pop() if len(marks) == 1 else None}, sheet.separator == ";")
    units: dict[str, str] = {}
    quantity, name = parser(QUANTITY, habits, units), parser(Column("agreement"), habits, units)
    lines = []
    for number, row in enumerate(rows, header.index + 2):
        filled = {day: row[at] for at, day in header.days.items() if not is_blank(QUANTITY, row[at])}
        if not filled or TOTAL_OF.fullmatch(row[header.agreement].strip()[:200]):
            continue
        if sheet.separator and any(cell.strip() for cell in row[width:]):
            edits.problems.append(
                f"Row {number} has more cells than the header, so its days are not certain."
            )
            continue
        try:
            agreement = name(row[header.agreement])
        except ValueError as fault:
            edits.problems.append(f"Row {number}: {fault}")
            continue
        days = {}
        for day, text in filled.items():
            try:
                dk = quantity(text)
                if text in units and units[text] not in map(unit_spelled, ("dk", "Dth", "MMBtu")):
                    raise ValueError(f"{quoted(text)} is not in dk.")
                days[day] = dk
            except ValueError as fault:
                edits.problems.append(f"Row {number}, {day}: {fault}")
        version = "" if header.version is None else row[header.version].strip().removesuffix(".0")
        readable = version.isascii() and version.isdigit() and len(version) < 19
        lines.append(_Line(number, agreement, int(version) if readable else None, days))
    return lines
