"""A start and an end in one cell: 1/15/2025 - 2/13/2025, or 9:00 AM-10:00 AM."""

import re
from collections.abc import Sequence

from portal.files.reader import dates

DATES = re.compile(r"(?<=[0-9Mm]) (?:-|–|to) (?=.{0,12}[/, -][0-9]{2,4}(?![0-9:]))")
TIMES = re.compile(
    r"(.*[0-9]:[0-9]{2}(?: ?[ap]m)?) ?(?:-|–|to) ?([0-9]{1,2}:[0-9]{2}(?::00)?(?: ?[ap]m)?)", re.I
)
TIME_AT_END = re.compile(r"[0-9]{1,2}:[0-9]{2}(:00)?( ?[ap]m)?$", re.I)


def split_ranges(texts: Sequence[str]) -> tuple[list[str], list[str]] | None:
    """The starts and the ends, if that is what the column holds."""
    if texts and DATES.search(texts[0][:200]):
        parts = [(*DATES.split(text, 1), "") for text in texts]
    elif 2 * sum(map(_spans_an_hour_at_most, texts[:25])) > len(texts[:25]):
        parts = [
            found.groups() if (found := TIMES.fullmatch(text[:200].strip())) else (text, "") for text in texts
        ]
    else:
        return None
    return [part[0] for part in parts], [part[1] for part in parts]


def _spans_an_hour_at_most(text: str) -> bool:
    """09:00-06:00 is a time with its offset, and so is anything written the ISO way."""
    found = TIMES.fullmatch(text[:200].strip())
    clock = (
        found
        and not re.search(r"[0-9]{4}-[0-9]{2}-[0-9]{2}[T ][0-9:]+-", text)
        and TIME_AT_END.search(found[1])
    )
    if not found or not clock:
        return False
    start, end = dates.minutes_of(clock[0]), dates.minutes_of(found[2])
    return start is not None and end is not None and 0 < (end - start) % (24 * 60) <= 60
