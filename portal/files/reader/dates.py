"""Dates and times as people write them. Day first or month first is decided for the whole file."""

import re
import unicodedata
from collections.abc import Iterable
from contextlib import suppress
from datetime import UTC, date, datetime, timedelta, timezone, tzinfo
from decimal import Decimal
from functools import cache
from typing import NamedTuple
from zoneinfo import ZoneInfo, available_timezones

from portal.files.reader.findings import quoted
from transport.gas_day import CENTRAL, EARLIEST_DAY, LATEST_DAY

MONTHS = "january february march april may june july august september october november december"
MONTH_NUMBERS = {
    spelling: number
    for number, name in enumerate(MONTHS.split(), 1)
    for spelling in (name, name[:3], name[:4])
}
OFFSETS = {"z": 0, "utc": 0, "gmt": 0, "est": -5, "edt": -4, "cst": -6, "cdt": -5}
OFFSETS |= {"mst": -7, "mdt": -6, "pst": -8, "pdt": -7}
CLOCKS = {"America/Chicago": "ct cpt cct central", "America/New_York": "et ept eastern"}
CLOCKS |= {"America/Denver": "mt mpt mountain", "America/Los_Angeles": "pt ppt pacific"}
SERIAL_ZERO = date(1899, 12, 30)
DAY_SECONDS = 86_400

WEEKDAY = re.compile(r"^(mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? ")
CLOCK = re.compile(
    r"(?:^|(?<=[0-9])t|,? (?:at |- )?)(?P<hour>[0-9]{1,2})"
    r"(?::(?P<minute>[0-9]{2})(?::(?P<second>[0-9]{2})(?P<part>[.,][0-9]+)?)?|(?= ?[ap]\.?m))"
    r" ?(?:(?P<half>[ap])\.?m\.?)? ?(?P<zone>[-+a-z][-+:a-z0-9]*(?: [a-z]+)*)?(?: \(.*\))?$"
)
COMPACT = re.compile(r"((?:19|20)[0-9]{6})[t ]?([0-9]{2})([0-9]{2})([0-9]{2})?(z|[-+][0-9]{4})?")
THREE_NUMBERS = re.compile(r"([0-9]{1,2})([-/. ]) ?([0-9]{1,2})\2 ?([0-9]{4}|[0-9]{2})(?![0-9])")
OFFSET = re.compile(r"(?:utc|gmt)? ?([-+])([0-9]{1,2})(?::?([0-5][0-9]))?")


class Stamp(NamedTuple):
    """What a cell says of a date, a time of day and a zone. Any may be missing."""

    day: date | None
    seconds: int | None = None  # past midnight; 24:00 is a whole day
    zone: tzinfo | None = None
    whole_month: bool = False


@cache
def _zone_names() -> dict[str, str]:
    return {name.lower(): name for name in available_timezones()}


def parse_zone(text: str) -> tzinfo:
    """A zone's name, its usual letters, or a fixed offset such as -06:00."""
    name = re.sub(r"( clock| prevailing)? time$", "", text.strip().lower().replace("−", "-"))
    if name in OFFSETS:
        return timezone(timedelta(hours=OFFSETS[name]))
    if (found := OFFSET.fullmatch(name)) and int(found[2]) <= 14:
        offset = timedelta(hours=int(found[2]), minutes=int(found[3] or 0))
        return timezone(-offset if found[1] == "-" else offset)
    key = next((key for key, names in CLOCKS.items() if name in names.split()), None) or _zone_names().get(
        name
    )
    if key is None:
        raise ValueError(f"{quoted(text)} is not a time zone. Give one like America/Denver, UTC or -06:00.")
    return ZoneInfo(key)


def _tidy(text: str) -> str:
    return WEEKDAY.sub("", " ".join(unicodedata.normalize("NFKC", text[:100]).lower().lstrip("'").split()))


def three_numbers(texts: Iterable[str]) -> dict[tuple[int, int, int], str]:
    """The dates written like 1/2/2025, each as its numbers with its separator."""
    found = (THREE_NUMBERS.match(_tidy(text)) for text in texts)
    return {(int(match[1]), int(match[3]), int(match[4])): match[2] for match in found if match}


def order_shown(dates: Iterable[tuple[int, int, int]]) -> str | None:
    """The order that most of the telling dates have, so that one slip is reported and not followed."""
    lean = [(first > 12) - (second > 12) for first, second, _ in dates]
    return None if not any(lean) else "dmy" if sum(lean) > 0 else "mdy"


def parse_stamp(text: str, order: str) -> Stamp:
    tidy = _tidy(text)
    try:
        stamp = _stamp(tidy, order)
    except (ValueError, OverflowError, KeyError):
        how = {"mdy": "month", "dmy": "day", "ymd": "year"}[order]
        hint = f" Dates in this file are read {how} first." if THREE_NUMBERS.match(tidy) else ""
        example = "2025-01-31 09:00" if ":" in tidy else "2025-01-31"
        raise ValueError(f"{quoted(text)} is not a date.{hint} Write it like {example}.") from None
    if stamp.day and not EARLIEST_DAY <= stamp.day <= LATEST_DAY:
        raise ValueError(f"{quoted(text)} is not between {EARLIEST_DAY.year} and {LATEST_DAY.year}.")
    return stamp


def is_date(text: str, *, digits: bool = False) -> bool:
    """In either order. A bare number is one only with `digits`, as most of five digits would be."""
    if not digits and re.fullmatch(r"[0-9]*[.,]?[0-9]*", text.strip()):
        return False
    for order in "mdy", "dmy":
        with suppress(ValueError):
            return parse_stamp(text, order).day is not None
    return False


def minutes_of(text: str) -> int | None:
    """Past midnight, if this is a time of day alone."""
    with suppress(ValueError):
        stamp = parse_stamp(text, "mdy")
        if stamp.day is None and stamp.seconds is not None and stamp.zone is None:
            return stamp.seconds // 60
    return None


def _stamp(text: str, order: str) -> Stamp:
    if compact := COMPACT.fullmatch(text):
        text = "{} {}:{}:{}{}".format(*compact.groups("00")[:4], compact[5] or "")
    if re.fullmatch(r"[0-9]{5}([.,][0-9]+)?", text):
        days, seconds = divmod(round(Decimal(text.replace(",", ".")) * DAY_SECONDS), DAY_SECONDS)
        if not 20_000 < days < 80_000:
            raise ValueError
        return Stamp(SERIAL_ZERO + timedelta(days), seconds or None)
    if re.fullmatch(r"1[0-9]{9}([0-9]{3}|\.[0-9]+)?", text):
        at = datetime.fromtimestamp(int(text[:10]), UTC)
        return Stamp(at.date(), int(text[:10]) % DAY_SECONDS, UTC)
    clock = CLOCK.search(text)
    if clock is None:
        day, whole_month = _date(text, order)
        return Stamp(day, whole_month=whole_month)
    hour, minute, second = (int(clock[part] or 0) for part in ("hour", "minute", "second"))
    if clock["half"]:
        if hour > 12:
            raise ValueError
        hour = hour % 12 + (12 if clock["half"] == "p" else 0)
    seconds = hour * 3600 + minute * 60 + second
    if minute > 59 or second > 59 or seconds > DAY_SECONDS:
        raise ValueError
    zone = parse_zone(clock["zone"]) if clock["zone"] else None
    if not clock.start():
        return Stamp(None, seconds, zone)
    day, whole_month = _date(text[: clock.start()], order)
    if whole_month:
        raise ValueError
    return Stamp(day, seconds, zone)


def _year(text: str) -> int:
    if len(text) not in (2, 4):
        raise ValueError
    return int(text) if len(text) == 4 else int(text) + (2000 if int(text) < 70 else 1900)


def _date(text: str, order: str) -> tuple[date, bool]:
    """The date, and whether only a month was given."""
    if re.fullmatch(r"[0-9]{6}([0-9]{2})?(\.0)?", text):
        digits = text.removesuffix(".0")
        return date(int(digits[:4]), int(digits[4:6]), int(digits[6:] or 1)), len(digits) == 6
    if re.search(r"[^-/.,' a-z0-9]", text):
        raise ValueError
    parts = re.findall(
        r"[0-9]+|[a-z]+", re.sub(r"(?<=[0-9])(st|nd|rd|th)\b|(?<=[0-9]{4})m(?=[0-9])", " ", text)
    )
    numbers = [part for part in parts if part.isdigit()]
    names = [MONTH_NUMBERS[part] for part in parts if not part.isdigit()]
    match names, numbers:
        case [month], [year] if len(year) == 4 or (parts[1] == year and re.search("[-']", text)):
            return date(_year(year), month, 1), True
        case [month], [first, second]:
            year, day = (first, second) if len(first) == 4 or order == "ymd" else (second, first)
            return date(_year(year), month, int(day)), False
        case [], [first, second] if 4 in (len(first), len(second)):
            year, number = (first, second) if len(first) == 4 else (second, first)
            return date(int(year), int(number), 1), True
        case [], [first, _, _]:
            named = dict(zip("ymd" if len(first) == 4 else order, numbers, strict=True))
            return date(_year(named["y"]), int(named["m"]), int(named["d"])), False
    raise ValueError


def wall_time(day: date, seconds: int) -> datetime:
    """A clock's reading with no zone."""
    return datetime.combine(day, datetime.min.time()) + timedelta(seconds=seconds)


def instants_at(wall: datetime, zone: tzinfo | None) -> tuple[datetime, ...]:
    """When the clock read this, in UTC: twice as it goes back, never as it goes forward."""
    zone = zone or CENTRAL.zone
    early, late = (wall.replace(tzinfo=zone, fold=fold).astimezone(UTC) for fold in (0, 1))
    return (early,) if early == late else (early, late) if early < late else ()
