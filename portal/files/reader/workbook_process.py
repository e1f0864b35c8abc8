"""Run as a program: a workbook on standard input, its sheets as lines of JSON on standard output.

The workbook library allocates a sheet's whole rectangle and aborts when it cannot, so it gets a process
of its own with capped memory. This file imports nothing of ours, to start quickly.
"""

import io
import json
import re
import resource
import sys
import zipfile
from contextlib import suppress
from datetime import date, datetime, time, timedelta

from python_calamine import CalamineWorkbook, PasswordError, SheetTypeEnum, SheetVisibleEnum

TOO_LARGE, LOCKED, DAMAGED = 3, 4, 5
HALF_SECOND = timedelta(milliseconds=500)
ERROR_CELLS = {
    b' t="e">': b' t="str">',
    b'office:string-value="" calcext:value-type="error"': b'office:string-value="#VALUE!"',
}
UNSAVED = "a formula with no saved value"
# Some libraries store nothing for a formula, and some store 0 and ask that it be worked out on opening.
XLSX_FORMULA = re.compile(
    rb"<((?:\w{1,9}:)?)c\b([^<>]*)><\1f\b[^<>]*(?:/>|>[^<]*</\1f>)(<\1v ?/>|<\1v>0?</\1v>|)</\1c>"
)
NEVER_CALCULATED = re.compile(rb'fullCalcOnLoad="(1|true)"')
ODS_FORMULA = re.compile(rb"<table:table-cell\b(?![^<>]*value-type=)(?=[^<>]*table:formula=)([^<>]*)/>")


def cell(value: object) -> object:
    """Numbers stay numbers. The rest become text, with times to the nearest second."""
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, datetime):
        return (value + HALF_SECOND).isoformat(" ", "seconds")
    if isinstance(value, time):
        value = datetime.combine(date.min, value) - datetime.combine(date.min, time())
    if isinstance(value, timedelta):
        minutes, seconds = divmod(round(value.total_seconds()), 60)
        return f"{minutes // 60:02}:{minutes % 60:02}:{seconds:02}"
    return value.isoformat() if isinstance(value, date) else value


def with_unsaved_shown(sheet: bytes, calculated: bool) -> bytes:
    def shown(found: re.Match[bytes]) -> bytes:
        prefix, attributes, value = found.groups()
        if calculated and (b">0<" in value or (value and b't="str"' in attributes)):
            return found[0]  # it came to 0, or to ""
        kept = re.sub(rb'\st="\w*"', b"", attributes)
        return b'<%bc%b t="str"><%bv>%b</%bv></%bc>' % (
            prefix,
            kept,
            prefix,
            UNSAVED.encode(),
            prefix,
            prefix,
        )

    if b"table:formula=" in sheet:
        as_text = rb'<table:table-cell\1 office:value-type="string" office:string-value="%b"/>'
        return ODS_FORMULA.sub(as_text % UNSAVED.encode(), sheet)
    return XLSX_FORMULA.sub(shown, sheet) if b"<f" in sheet or b":f" in sheet else sheet


def with_errors_shown(data: bytes) -> io.BytesIO:
    """The library reads #DIV/0! and a formula with no value as blanks, which mean none. Make them text."""
    if not data.startswith(b"PK"):
        return io.BytesIO(data)
    old = zipfile.ZipFile(io.BytesIO(data))
    parts = {name: old.read(name) for name in old.namelist()}
    sheets = {name: part for name, part in parts.items() if "worksheets/" in name or name == "content.xml"}
    calculated = not NEVER_CALCULATED.search(parts.get("xl/workbook.xml", b""))
    for name in sheets:
        for error, text in ERROR_CELLS.items():
            parts[name] = parts[name].replace(error, text)
        parts[name] = with_unsaved_shown(parts[name], calculated)
    if all(parts[name] == part for name, part in sheets.items()):
        return io.BytesIO(data)
    target = io.BytesIO()
    with zipfile.ZipFile(target, "w") as new:
        for name, part in parts.items():
            new.writestr(name, part)
    target.seek(0)
    return target


def main(memory: int, seconds: int, cells: int, characters: int) -> int:
    for limit, most in (
        (resource.RLIMIT_AS, memory),
        (resource.RLIMIT_CPU, seconds),
        (resource.RLIMIT_CORE, 0),
    ):
        with suppress(ValueError, OSError):  # the system's own limit is lower
            resource.setrlimit(limit, (most, most))
    try:
        workbook = CalamineWorkbook.from_filelike(with_errors_shown(sys.stdin.buffer.read()))
        for about in workbook.sheets_metadata:
            if about.typ != SheetTypeEnum.WorkSheet:
                continue
            sheet = workbook.get_sheet_by_name(about.name)
            last_row, last_column = sheet.end or (0, 0)
            cells -= (last_row + 1) * (last_column + 1)
            if cells < 0:
                return TOO_LARGE
            rows = [list(map(cell, row)) for row in sheet.to_python(skip_empty_area=False)]
            line = json.dumps([about.name, about.visible != SheetVisibleEnum.Visible, rows])
            characters -= len(line)
            if characters < 0:
                return TOO_LARGE
            print(line)
    except PasswordError:
        return LOCKED
    except MemoryError:
        return TOO_LARGE
    except BaseException as error:  # a Rust panic is not an Exception
        return TOO_LARGE if re.search("(?i)too large|alloc|memory|overflow|limit", str(error)) else DAMAGED
    return 0


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:])))
