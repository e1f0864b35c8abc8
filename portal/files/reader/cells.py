"""Parses one column at a time, and each distinct cell once."""

import re
import unicodedata
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from datetime import date, datetime, tzinfo
from decimal import Decimal
from typing import Any

from portal.files.kit import Column, Type
from portal.files.reader import dates, limits, numbers
from portal.files.reader.findings import quoted
from portal.files.reader.headers import key
from portal.files.reader.names import SMALL_NUMBERS
from portal.files.reader.numbers import COMMA, POINT, Ambiguous
from portal.files.reader.temperatures import FAHRENHEIT, IN_CELSIUS, in_celsius, without_degrees
from portal.files.reader.workbook_process import UNSAVED
from transport.gas_day import CENTRAL, month_of

FLAGS = dict.fromkeys(("yes", "y", "true", "t", "1", "x"), True)
FLAGS |= dict.fromkeys(("no", "n", "false", "f", "0"), False)
NO_VALUE = {"", "-", "--", "–", "—", ".", "na", "n/a", "nan", "not available", "nd", "null", "none"}
INVISIBLE = dict.fromkeys(map(ord, "\0\u200b\u200e\u200f\u2060\ufeff\xad"))
# Names are matched by their text, so a word processor's apostrophe must not make a second customer.
AS_TYPED = INVISIBLE | {ord("’"): "'"} | {code: chr(code - 0xFEE0) for code in range(0xFF01, 0xFF5F)}


@dataclass(frozen=True)
class Habits:
    """How this file writes dates and numbers."""

    date_order: str
    zone: tzinfo | None
    marks: Mapping[str, str | None]  # each column's decimal mark, where the file or the sender shows it
    continental: bool  # semicolons or dotted dates, which go with decimal commas

    def lone_marks(self, column: Column) -> dict[str, str]:
        """The decimal mark to assume for 1.234 and for 1,234 when nothing else shows it."""
        if column.name in SMALL_NUMBERS:
            return {POINT: POINT, COMMA: COMMA} if self.continental else {POINT: POINT}
        return {} if self.continental else {POINT: POINT, COMMA: POINT}


def is_blank(column: Column, text: str) -> bool:
    """Publishers' marks for no value count, except in text, where they could be a name."""
    text = text.translate(INVISIBLE).strip()
    if column.type is Type.TEXT:
        return not text
    return text.lower() in NO_VALUE or (column.skip_blank and text.upper() in ("#N/A", "W"))


def parser(column: Column, habits: Habits, units: dict[str, str]) -> Callable[[str], Any]:
    """Raises ValueError for a cell that it cannot read. Units typed beside numbers go into `units`."""
    mark, lone = habits.marks.get(column.name), habits.lone_marks(column)
    choices = {key(other): value for value, others in column.choices.items() for other in (*others, value)}

    def number(text: str) -> Decimal:
        if column.unit == FAHRENHEIT:
            if in_celsius(text):
                raise ValueError(f"{quoted(text)} {IN_CELSIUS}")
            text = without_degrees(text)
        value, unit = numbers.parse_number(text, mark, lone)
        if unit and column.unit == FAHRENHEIT:
            raise ValueError(f"{quoted(text)} is not a temperature.")
        if unit:
            units[text] = unit
        return value

    def integer(text: str) -> int:
        value = number(text)
        if value != int(value):
            raise ValueError(f"{quoted(text)} is not a whole number.")
        return int(value)

    def stamp(text: str) -> dates.Stamp:
        return dates.parse_stamp(text, habits.date_order)

    def time(text: str) -> dates.Stamp | int:
        return _hour_number(text) if re.fullmatch(r"(?i)\s*(he ?)?[0-9]{1,4}(\.0)?\s*", text) else stamp(text)

    def choice(text: str) -> str:
        if key(text) not in choices:
            raise ValueError(f"{quoted(text)} is not one of {', '.join(column.choices)}.")
        return choices[key(text)]

    parsers: dict[Type, Callable[[str], Any]] = {
        Type.TEXT: _text,
        Type.NUMBER: number,
        Type.INTEGER: integer,
        Type.DAY: lambda text: _day(text, stamp(text), months=column.name == "date"),
        Type.MONTH: lambda text: month_of(_day(text, stamp(text), months=True)),
        Type.INSTANT: lambda text: _instant(text, stamp(text), habits.zone),
        Type.STAMP: stamp,
        Type.TIME: time,
        Type.FLAG: _flag,
        Type.CHOICE: choice,
    }
    parse = parsers[column.type]

    def saved(text: str) -> Any:
        if text == UNSAVED:
            raise ValueError(f"This is {UNSAVED}. Open the workbook, let it recalculate, and save it again.")
        return parse(text)

    return saved


def _text(text: str) -> str:
    if len(text) > limits.TEXT_CHARACTERS:
        raise ValueError(f"This is longer than the limit of {limits.TEXT_CHARACTERS:,} characters.")
    text = " ".join(unicodedata.normalize("NFC", text.translate(AS_TYPED)).split())
    if re.search(r"[\x00-\x1f\x7f-\x9f\ud800-\udfff\ufffd]", text):
        raise ValueError(f"{quoted(text)} has a character that cannot be shown. Retype it.")
    if re.fullmatch(r"[0-9][.,][0-9]+E\+[0-9]+|#(REF!|N/A|NAME\?|VALUE!|DIV/0!)", text):
        raise ValueError(
            f"A spreadsheet has turned this into {quoted(text)}. Format it as text and retype it."
        )
    # The two ways in which exports keep a spreadsheet from taking text for a number or a formula.
    guarded = re.fullmatch(r'="(.+)"|\'([-=+@].*)', text)
    return (guarded[1] or guarded[2]) if guarded else text


def _flag(text: str) -> bool:
    word = key(re.sub(r"\.0$", "", text.strip()))
    if word not in FLAGS:
        raise ValueError(f"{quoted(text)} is neither yes nor no.")
    return FLAGS[word]


def _hour_number(text: str) -> dates.Stamp | int:
    """An hour by its number, or a time without its colon."""
    digits = re.findall("[0-9]+", text)[0]
    hours, minutes = divmod(int(digits), 100)
    if len(digits) <= 2 and minutes <= 25:
        return minutes
    if len(digits) > 2 and minutes < 60 and int(digits) <= 2400:
        return dates.Stamp(None, hours * 3600 + minutes * 60)
    raise ValueError(f"{quoted(text)} is not a time of day. Write it like 09:00.")


def _day(text: str, stamp: dates.Stamp, *, months: bool) -> date:
    if stamp.day is None or (stamp.whole_month and not months):
        raise ValueError(f"{quoted(text)} is not a whole date. Write it like 2025-01-31.")
    if stamp.seconds and not months:
        at = dates.wall_time(stamp.day, stamp.seconds)
        at = at.replace(tzinfo=stamp.zone).astimezone(CENTRAL.zone) if stamp.zone else at
        if at.time() != CENTRAL.starts_at and stamp.seconds < dates.DAY_SECONDS - 60:
            raise ValueError(
                f"{quoted(text)} has a time of day, and this column is whole days. Give the date alone."
            )
    return stamp.day


def _instant(text: str, stamp: dates.Stamp, zone: tzinfo | None) -> datetime:
    if stamp.day is None or stamp.whole_month:
        raise ValueError(f"{quoted(text)} is not a date and time. Write it like 2025-01-31 09:00.")
    found = dates.instants_at(dates.wall_time(stamp.day, stamp.seconds or 0), stamp.zone or zone)
    if len(found) != 1:
        raise Ambiguous(f"{quoted(text)} falls in a clock change. Add its offset, such as -06:00.")
    return found[0]
