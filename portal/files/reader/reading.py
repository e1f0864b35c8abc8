"""From a file's bytes to the rows that its kind stores."""

import codecs
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from decimal import Decimal
from hashlib import sha256
from inspect import Parameter, signature
from typing import Any

from portal.files.kit import DEFAULT, Batch, Kind, Layout
from portal.files.options import Options
from portal.files.reader import limits
from portal.files.reader.dates import parse_zone
from portal.files.reader.findings import Finding, Unreadable, listed, quoted
from portal.files.reader.grid import Sheet
from portal.files.reader.headers import Header, Remembered, find_header, header_at, key
from portal.files.reader.names import MEASURES
from portal.files.reader.reshaping import lengthened, with_header
from portal.files.reader.sheets import open_sheets
from portal.files.reader.table import Table, read_table
from portal.files.reader.text import Rows, decode
from portal.files.reader.units import OURS, unit_spelled
from transport.quantities import plain

Progress = Callable[[str, float], None]  # what is happening, and the share that is done


@dataclass
class Reading:
    """With any problem, `rows` holds only those that were understood."""

    rows: list[Any] = field(default_factory=list)
    batches: list[Batch] = field(default_factory=list)
    digest: str = ""  # the same for the same content, however it was saved
    notes: list[Finding] = field(default_factory=list)
    problems: list[Finding] = field(default_factory=list)
    header: Header | None = None
    sheets: list[str] = field(default_factory=list)
    names_refused: set[str] = field(default_factory=set)
    unreadable: bool = False

    def place(self, index: int | None, name: str | None) -> tuple[int | None, str | None]:
        """The file's row and heading for a field of one of `rows`."""
        for batch in self.batches:
            if index is None or index < len(batch.numbers):
                return None if index is None else batch.numbers[index], batch.titles.get(name or "", name)
            index -= len(batch.numbers)
        return None, None


def layouts_of(kind: Kind) -> Sequence[Layout]:
    return [kind.shape.layout] if kind.shape else kind.layouts


def read(
    kind: Kind,
    data: bytes,
    options: Options,
    remembered: Remembered | None = None,
    progress: Progress = lambda stage, done: None,
) -> Reading:
    reading = Reading()
    try:
        _check_options(options)
        if kind.suffix:
            _read_document(reading, data, options)
        else:
            progress("Opening", 0)
            sheet, header = _find_table(reading, kind, data, options, remembered or {})
            progress(f"Reading {len(sheet.rows) - header.first_data:,} rows", 0.15)
            table = read_table(sheet, header, options, reading.notes, reading.problems)
            reading.names_refused = table.names_refused
            del sheet
            progress(f"Reading {len(table.numbers):,} rows", 0.3)
            if table.numbers:
                _build(reading, kind, kind.shape.batches(table) if kind.shape else [_as_batch(table)])
            elif not reading.problems:
                reading.notes.append(Finding("The file has a header and no rows."))
    except Unreadable as error:
        reading.problems.append(error.finding)
        reading.unreadable = True
    return reading


def _check_options(options: Options) -> None:
    if options.unit and unit_spelled(options.unit) not in OURS:
        raise Unreadable(f"{quoted(options.unit)} is not one of {listed(OURS)}.", option="unit")
    try:
        if options.timezone:
            parse_zone(options.timezone)
    except ValueError as error:
        raise Unreadable(str(error), option="timezone") from None
    try:
        if options.encoding and codecs.lookup(options.encoding).name in ("idna", "punycode", "undefined"):
            raise LookupError
        b"    ".decode(options.encoding or "ascii", "ignore")
    except (LookupError, ValueError):
        message = f"{quoted(options.encoding)} is not an encoding. Give one like cp1250."
        raise Unreadable(message, option="encoding") from None


def _read_document(reading: Reading, data: bytes, options: Options) -> None:
    if len(data) > limits.DOCUMENT_BYTES:
        raise limits.past(f"{limits.DOCUMENT_BYTES // limits.MB} MB")
    text = decode(data, options.encoding, reading.notes).replace("\r\n", "\n").replace("\r", "\n")
    reading.rows = [text]
    reading.digest = sha256(text.strip().encode(errors="replace")).hexdigest()


def _find_table(
    reading: Reading, kind: Kind, data: bytes, options: Options, remembered: Remembered
) -> tuple[Sheet, Header]:
    def judge(rows: Rows) -> tuple[bool, int]:
        header = find_header(rows, layouts_of(kind), options, remembered)
        return header.merit if header else (False, 0)

    sheets = open_sheets(data, options, judge, reading.notes)
    reading.sheets = [sheet.name for sheet in sheets if sheet.name]
    headed = (_headed(sheet, kind, options, remembered) for sheet in _wanted(sheets, options.sheet))
    found = [(sheet, header) for sheet, header in headed if header]
    if not found:
        if any(len(row) > limits.COLUMNS for sheet in sheets for row in sheet.rows[:10]):
            raise limits.past(f"{limits.COLUMNS:,} columns")
        raise Unreadable("The file has no table.")
    tables = [
        (sheet, head)
        for sheet, head in found
        if head.complete and any(map(any, sheet.rows[head.first_data :]))
    ]
    tables = [table for table in tables if key(table[0].name) == key(kind.name)] or tables
    sheet, header = tables[0] if tables else max(found, key=lambda table: table[1].merit)
    reading.header = header
    if len(tables) > 1:
        names = listed([quoted(sheet.name) for sheet, _ in tables])
        raise Unreadable(f"Several sheets hold {kind.name}: {names}. Load one at a time.", option="sheet")
    if len(sheets) > 1:
        reading.notes.append(Finding(f"Read the sheet {quoted(sheet.name)}.", option="sheet"))
    reading.notes += sheet.notes
    if not header.complete:
        missing = listed([column.name for column in header.missing if not column.option])
        has = listed([quoted(head.text) for head in header.headings if head.text], 20)
        message = f"No column was recognized as {missing}. The header has {has}. Rename or choose the column."
        if header.numbered:
            message = f"The file has no header. Add one, or choose the columns for {missing} by number."
        raise Unreadable(message, header.index + 1, option="columns")
    if header.doubts:
        raise Unreadable(" ".join(header.doubts), header.index + 1, option="columns")
    return sheet, header


def _headed(
    sheet: Sheet, kind: Kind, options: Options, remembered: Remembered
) -> tuple[Sheet, Header | None]:
    layouts = layouts_of(kind)
    if any(column.name in MEASURES for layout in layouts for column in layout.columns):
        sheet = lengthened(sheet)
    header = find_header(sheet.rows, layouts, options, remembered)
    if header and (numbered := with_header(sheet, header.index)):
        sheet, index = numbered
        # Numbered headings say nothing of what a file holds, so no choice is remembered for them.
        header = replace(header_at(sheet.rows, index, layouts[0], options, {}), fingerprint="", numbered=True)
    return sheet, header


def _wanted(sheets: list[Sheet], name: str) -> list[Sheet]:
    if not name or not any(sheet.name for sheet in sheets):
        return [sheet for sheet in sheets if not sheet.hidden]
    named = [sheet for sheet in sheets if sheet.name.strip().casefold() == name.strip().casefold()]
    if not named:
        names = listed([quoted(sheet.name) for sheet in sheets])
        raise Unreadable(f"There is no sheet {quoted(name)}. The file has {names}.", option="sheet")
    return named


def _as_batch(table: Table) -> Batch:
    layout = table.header.layout
    columns = dict(table.columns)
    for column in layout.columns:
        if column.name in columns and not column.required:
            blank = _defaults(layout.row).get(column.name) if column.blank is DEFAULT else column.blank
            columns[column.name] = [blank if value is None else value for value in columns[column.name]]
    return Batch(layout.row, columns, table.numbers, {name: table.title(name) for name in columns})


def _defaults(row: Callable[..., Any]) -> dict[str, Any]:
    parameters = signature(row).parameters.values()
    return {each.name: each.default for each in parameters if each.default is not Parameter.empty}


def _build(reading: Reading, kind: Kind, batches: list[Batch]) -> None:
    reading.batches = batches
    lines: list[str] = []
    for batch in batches:
        names = list(signature(batch.row).parameters)[: len(batch.columns)]
        if set(names) == set(batch.columns) and not _defaults(batch.row).keys() & names:
            reading.rows += map(batch.row, *(batch.columns[name] for name in names))
        else:
            rows = zip(*batch.columns.values(), strict=True)
            reading.rows += (batch.row(**dict(zip(batch.columns, values, strict=True))) for values in rows)
        lines += _lines(batch.columns, _defaults(batch.row))
    if not kind.in_order:
        lines.sort()
    reading.digest = sha256("\n".join(lines).encode()).hexdigest()


def _lines(columns: Mapping[str, Sequence[Any]], defaults: Mapping[str, Any]) -> Iterator[str]:
    """Each row spelled one way. A value left at its default is left out, as if its column were absent."""

    def spelled(name: str, value: Any) -> str:
        if name in defaults and value == defaults[name]:
            return ""
        return f"{name}={plain(value) if isinstance(value, Decimal) else value}\t"

    spellings = [
        map({value: spelled(name, value) for value in set(columns[name])}.__getitem__, columns[name])
        for name in sorted(columns)
    ]
    return map("".join, zip(*spellings, strict=True))
