"""A sheet's data as typed columns."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from itertools import compress
from typing import Any

from portal.files.kit import DATES, Column, Type
from portal.files.options import Options
from portal.files.reader import dates, numbers
from portal.files.reader.body import data_rows
from portal.files.reader.cells import Habits, is_blank, parser
from portal.files.reader.findings import Finding, Unreadable, listed, quoted, rows_named
from portal.files.reader.grid import Sheet
from portal.files.reader.headers import Header, heading, key, rank
from portal.files.reader.names import PER_DK, USUAL_NAMES
from portal.files.reader.ranges import split_ranges
from portal.files.reader.temperatures import FAHRENHEIT, IN_CELSIUS, in_celsius
from portal.files.reader.units import unit_spelled

Cells = dict[str, list[str]]

PRICED_PER = re.compile(r"(dollars|cents|usd|\$)[ _]*(per|/).{1,30}", re.I)
NOT_DOLLARS = re.compile(r"[€£]|\b(eur|euros?|gbp|pence|cad|canadian|cents)\b|¢|\bc\$", re.I)

BLANK = "There is no value here. Fill it in, or remove the row."
BLANK_NUMBER = "There is no number here, and a blank is never taken as 0. Fill it in, or remove the row."


@dataclass
class Table:
    """Holds the rows in which every cell was understood. None is a blank."""

    header: Header
    options: Options
    notes: list[Finding]
    problems: list[Finding]
    numbers: Sequence[int] = ()
    columns: dict[str, list[Any]] = field(default_factory=dict)
    typed_units: dict[str, list[str | None]] = field(default_factory=dict)  # beside a column's numbers
    titles: Sequence[str] = ()  # the lines above the header
    names_refused: set[str] = field(default_factory=set)  # the text in rows that were not understood

    def title(self, name: str) -> str:
        """A column as the file heads it."""
        return (self.header.of(name).text if name in self.header.places else "") or name

    def note(self, message: str, option: str | None = None) -> None:
        self.notes.append(Finding(message, option=option))

    def refuse(self, faults: Mapping[int, str], name: str, option: str | None = None) -> None:
        """Reports these rows, by their index, and goes on without them."""
        title = self.title(name)
        self.problems += [
            Finding(fault, self.numbers[index], title, option) for index, fault in faults.items()
        ]
        self.drop(set(faults))

    def drop(self, indexes: set[int]) -> None:
        if indexes:
            kept = [index not in indexes for index in range(len(self.numbers))]
            self.numbers = list(compress(self.numbers, kept))
            for group in self.columns, self.typed_units:
                group.update({name: list(compress(values, kept)) for name, values in group.items()})


def read_table(
    sheet: Sheet, header: Header, options: Options, notes: list[Finding], problems: list[Finding]
) -> Table:
    table = Table(header, options, notes, problems)
    table.titles = [" ".join(row)[:300] for row in sheet.rows[: header.index]]
    rows, table.numbers = data_rows(sheet, header, notes, problems)
    cells = {name: [row[place] for row in rows] for name, place in header.places.items()}
    _join_split_dates(table, rows, cells)
    _split_ranges(table, cells)
    _supply(table, sheet, cells)
    _note_columns(table)
    columns = [column for column in header.layout.columns if column.name in cells]
    distinct = {name: set(texts) for name, texts in cells.items()}
    habits = _habits(table, sheet, columns, distinct)
    bad: set[int] = set()
    empty: set[int] = set()
    for column in columns:
        _parse(table, column, cells[column.name], distinct[column.name], habits, bad, empty)
        _check_unit(table, column, rows)
    texts = [table.columns[column.name] for column in columns if column.type is Type.TEXT]
    table.names_refused = {values[index].casefold() for values in texts for index in bad if values[index]}
    table.drop(bad | empty)
    return table


def _join_split_dates(table: Table, rows: list[list[str]], cells: Cells) -> None:
    """Year, month and perhaps day in columns of their own."""
    header = table.header
    keys = [head.key for head in header.headings]
    parts = [keys.index(part) for part in ("year", "month", "day") if part in keys]
    if (
        "year" in keys
        and "month" in keys
        and all(len(row[parts[1]]) < 3 or row[parts[1]].isalpha() for row in rows)
    ):
        split = [
            c.name for c in header.layout.columns if c.type in DATES and header.places.get(c.name) in parts
        ]
        if split:
            cells[split[0]] = ["-".join(row[part] for part in parts) for row in rows]
            header.also_used.update(parts)
        for name in split[1:]:
            del cells[name], header.places[name]


def _split_ranges(table: Table, cells: Cells) -> None:
    for start, end in (("start", "end"), ("time", "end_time")) if table.header.layout.one_of else ():
        if end not in cells and (parts := split_ranges(cells.get(start, ()))):
            cells[start], cells[end] = parts


def _supply(table: Table, sheet: Sheet, cells: Cells) -> None:
    """Fills the columns that the file lacks from the options, or from a line above the header."""
    for column in table.header.layout.columns:
        name = column.name
        given = table.options.values.get(name) or (
            getattr(table.options, column.option) if column.option else ""
        )
        if name in cells and (not given or any(cell.strip() for cell in cells[name])):
            same = unit_spelled if name == "unit" else key
            if given and {same(cell) for cell in set(cells[name])} != {same(given)}:
                if name == "series" and len(set(cells[name])) == 1:  # a publisher's own code for it
                    message = f"The file calls this series {quoted(cells[name][0])}. To use {quoted(given)}"
                    raise Unreadable(f"{message}, leave that column out.", None, table.title(name), "columns")
                table.note(f"The file has its own {name} column, so {quoted(given)} was not used.", "columns")
            continue
        if not given and column.option and name not in table.options.columns:
            given = _stated_above(sheet, table.header, column)
            if given:
                table.note(f"Took the {name} {quoted(given)} from above the header.", column.option)
        if given:
            cells[name] = [given] * len(table.numbers)
        elif column.required:
            message = f"The file does not say which {name} this is. Give the {name}, or add a column for it."
            raise Unreadable(message, option=column.option or "values")


def _stated_above(sheet: Sheet, header: Header, column: Column) -> str:
    for row in sheet.rows[: header.index]:
        filled = [cell.strip() for cell in row if cell.strip()]
        pair = filled[0].split(":", 1) if len(filled) == 1 else filled
        named = len(pair) == 2 and rank(column, heading(pair[0][:300])) is not None
        if named and (column.name != "unit" or unit_spelled(pair[1])):
            return pair[1].strip()
    return ""


def _note_columns(table: Table) -> None:
    header = table.header
    if header.numbered:
        table.note("The file has no header, so its columns go by number.", "columns")
    if header.remembered:
        table.note("Used the columns that were chosen for an earlier file with this header.", "columns")
    for name in header.guessed:
        title = quoted(header.of(name).text or f"Column {header.places[name] + 1}")
        table.note(f"Read {title} as {'the dates' if name == 'gas_day' else name}.", "columns")
    used = {*header.places.values(), *header.also_used}
    unused = [
        quoted(head.text) for place, head in enumerate(header.headings) if head.key and place not in used
    ]
    if unused:
        table.note(f"Columns not used: {listed(unused)}.")


def _habits(table: Table, sheet: Sheet, columns: list[Column], distinct: dict[str, set[str]]) -> Habits:
    options = table.options
    dated = [column for column in columns if column.type in DATES]
    written = dates.three_numbers(text for column in dated for text in distinct[column.name])
    dotted = set(written.values()) == {"."}
    order = options.date_order or dates.order_shown(written)
    if order is None:
        order = "dmy" if dotted else "mdy"
        if not dotted and {"gas_day", "start", "time"} & distinct.keys() and "end" not in distinct:
            _refuse_days_as_months(list(written))
        if any(first != second for first, second, _ in written):
            table.note(f"Dates were read {'day' if dotted else 'month'} first.", "date_order")
    numeric = [column.name for column in columns if column.type in (Type.NUMBER, Type.INTEGER)]
    shown = {name: numbers.marks_shown(distinct[name]) for name in numeric}
    in_file = set().union(*shown.values())
    marks: dict[str, str | None] = {}
    for name in numeric:
        # A column that shows both marks has slips in it; the ones with a comma are reported.
        found = shown[name] or in_file
        proven = (numbers.POINT if numbers.POINT in found else numbers.COMMA) if found else None
        marks[name] = numbers.MARKS.get(options.decimal_mark, proven)
    zone = dates.parse_zone(options.timezone) if options.timezone else None
    return Habits(order, zone, marks, sheet.separator == ";" or dotted)


def _refuse_days_as_months(written: list[tuple[int, int, int]]) -> None:
    """1/3, 2/3 and 3/3 in a file of daily figures are more likely three days than three months."""
    firsts = sorted(first for first, _, _ in written)
    if len(firsts) > 2 and len({each[1:] for each in written}) == 1 and firsts[-1] - firsts[0] < len(firsts):
        raise Unreadable(
            "The dates are days in a row if the day comes first, and a month apart if the month does. "
            "Say which comes first.",
            option="date_order",
        )


def _parse(
    table: Table,
    column: Column,
    texts: list[str],
    distinct: set[str],
    habits: Habits,
    bad: set[int],
    empty: set[int],
) -> None:
    units: dict[str, str] = {}
    parse = parser(column, habits, units)
    values: dict[str, Any] = dict.fromkeys(distinct)
    faults: dict[str, tuple[str, str | None]] = {}
    skipped = set()
    for text in distinct:
        if text[:1].isdigit() or not is_blank(column, text):
            try:
                values[text] = parse(text)
            except ValueError as error:
                faults[text] = str(error), _option_for(column, error)
        elif column.skip_blank:
            skipped.add(text)
        elif column.required:
            faults[text] = BLANK_NUMBER if column.type in (Type.NUMBER, Type.INTEGER) else BLANK, None
    if column.unit or column.name in PER_DK:
        wrong = {text: unit for text, unit in units.items() if unit != "dk"}
        faults |= {
            text: (f"{quoted(text)} is in {unit}. Give it in dk.", None) for text, unit in wrong.items()
        }
    table.columns[column.name] = list(map(values.__getitem__, texts))
    if units:
        table.typed_units[column.name] = list(map(units.get, texts))
    if faults:
        title = table.title(column.name)
        for index, text in enumerate(texts):
            if text in faults:
                bad.add(index)
                table.problems.append(Finding(faults[text][0], table.numbers[index], title, faults[text][1]))
    if skipped:
        blanks = [index for index, text in enumerate(texts) if text in skipped]
        if len(blanks) == len(texts):
            raise Unreadable(f"No row has a {column.name}.", column=table.title(column.name))
        empty.update(blanks)
        table.note(
            f"Left out with no {column.name}: {rows_named([table.numbers[index] for index in blanks])}."
        )


def _option_for(column: Column, error: ValueError) -> str | None:
    if not isinstance(error, numbers.Ambiguous):
        return None
    return "timezone" if column.type is Type.INSTANT else "decimal_mark"


def _check_unit(table: Table, column: Column, rows: list[list[str]]) -> None:
    """A figure that must be in dk, dollars a dk or °F is refused where the file names another unit."""
    header = table.header
    if column.name not in header.places or not (column.unit or column.name in PER_DK):
        return
    title = table.title(column.name)
    said = {header.of(column.name).text}
    for place, head in enumerate(header.headings):
        if head.key in ("unit", *map(key, USUAL_NAMES["unit"])):
            said |= {row[place] for row in rows}
    if column.unit == FAHRENHEIT:
        if any(map(in_celsius, said)):
            raise Unreadable(f"This column {IN_CELSIUS}", column=title)
        return
    named = {header.of(column.name).unit, *(heading(text[:300]).unit for text in said)}
    if column.name in PER_DK and not any(named):
        said |= {found[0] for line in table.titles if (found := PRICED_PER.search(line))}
        named = {heading(text[:300]).unit for text in said}
    other = sorted(unit for unit in named if unit and unit != "dk")
    if other and column.name not in PER_DK:
        raise Unreadable(f"This column is in {other[0]}, and must be in dk. Convert it.", column=title)
    if money := NOT_DOLLARS.search(" ".join(sorted(said)).replace("_", " ")):
        raise Unreadable(
            f"This column is in {money[0]}, and must be in US dollars. Convert it.", column=title
        )
    if other == ["Mcf"] and unit_spelled(table.options.unit) == "dk":
        table.note("Prices per Mcf were taken as prices per dk.")
    elif other:
        way = ", or give the unit as dk to take them as they are" if other == ["Mcf"] else ""
        message = f"These prices are per {other[0]}, and must be per dk. Convert them{way}."
        raise Unreadable(message, column=title, option="unit" if way else None)
