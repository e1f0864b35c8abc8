"""Run as a program: a workbook on standard input, its sheets as lines of JSON on standard output.

The workbook library allocates a sheet's whole rectangle and aborts when it cannot, so it gets a process
of its own with capped memory. This file imports nothing of ours, to start quickly.
"""

import io
import json
import resource
import sys
from contextlib import suppress
from datetime import date, datetime, time, timedelta

from python_calamine import CalamineWorkbook, PasswordError, SheetTypeEnum, SheetVisibleEnum

TOO_LARGE, LOCKED, DAMAGED = 3, 4, 5
HALF_SECOND = timedelta(milliseconds=500)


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


def main(memory: int, seconds: int, cells: int, characters: int) -> int:
    for limit, most in (
        (resource.RLIMIT_AS, memory),
        (resource.RLIMIT_CPU, seconds),
        (resource.RLIMIT_CORE, 0),
    ):
        with suppress(ValueError, OSError):  # the system's own limit is lower
            resource.setrlimit(limit, (most, most))
    try:
        workbook = CalamineWorkbook.from_filelike(io.BytesIO(sys.stdin.buffer.read()))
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
    except BaseException:  # a Rust panic is not an Exception
        return DAMAGED
    return 0


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:])))
