"""Numbers as people write them. What a lone comma or point means is decided for a whole column."""

import re
import unicodedata
from collections.abc import Iterable
from decimal import Decimal

from portal.files.reader.findings import quoted
from portal.files.reader.grid import Stored
from portal.files.reader.units import unit_spelled

POINT, COMMA = ".", ","
MARKS = {"point": POINT, "comma": COMMA}
LARGEST = Decimal(10) ** 15

PLAIN = re.compile(r"[0-9]{1,15}(\.([0-9]{1,2}|[0-9]{4,20}))?")
DRESSED = re.compile(
    r"(?P<before>[-+($ ]*(?:US\$|USD)?[- ]*)(?P<digits>[0-9.,][0-9.,' ]*?)(?P<power>[eE][-+]?[0-9]{1,2})?"
    r"(?P<after>[-)$ ]*)(?P<unit>[A-Za-z%/][A-Za-z0-9/ ]*)?"
)
EITHER = re.compile(r"[1-9][0-9]{0,2}[.,][0-9]{3}")
WRITTEN_WITH = {
    POINT: re.compile(r"([0-9]*|[1-9][0-9]{0,2}([,' ][0-9]{3})+)(\.[0-9]*)?"),
    COMMA: re.compile(r"([0-9]*|[1-9][0-9]{0,2}([.' ][0-9]{3})+)(,[0-9]+)?"),
}
DASHES = str.maketrans("−–’", "--'")


class Ambiguous(ValueError):
    """The cell reads two ways, and an option would say which."""


def _parts(text: str) -> re.Match[str] | None:
    if len(text) > 60 or re.search("[²³¹¼-¾⁰-₉]", text):  # a footnote mark would become a digit
        return None
    return DRESSED.fullmatch(unicodedata.normalize("NFKC", text).translate(DASHES).strip().lstrip("'"))


def marks_shown(texts: Iterable[str]) -> set[str]:
    """The decimal marks that these cells prove. 1,234 and 1.234 prove nothing."""
    shown = set()
    for text in texts:
        if isinstance(text, Stored) or text.isdigit():
            continue
        if PLAIN.fullmatch(text):
            shown.add(POINT)
        elif parts := _parts(text):
            digits = parts["digits"].strip()
            fits = [mark for mark, form in WRITTEN_WITH.items() if form.fullmatch(digits)]
            if len(fits) == 1:
                shown.add(fits[0])
            elif parts["power"]:
                shown.update(mark for mark in fits if mark in digits)
    return shown


def parse_number(text: str, mark: str | None, lone: dict[str, str]) -> tuple[Decimal, str | None]:
    """The number, and the unit typed beside it.

    Without a `mark` for the column, `lone` gives the decimal mark to assume for 1.234 and for 1,234.
    """
    if PLAIN.fullmatch(text) and (mark != COMMA or POINT not in text):
        return Decimal(text), None
    parts = _parts(text)
    digits = parts["digits"].strip() if parts else ""
    if not parts or not digits.strip(".,' "):
        raise ValueError(f"{quoted(text)} is not a number.")
    if isinstance(text, Stored):
        mark = POINT
    elif mark is None and EITHER.fullmatch(digits):
        mark = lone.get(digits[-4])
        if mark is None:
            raise Ambiguous(
                f"{quoted(text)} could be {digits[:-4]}{digits[-3:]} or a little over {digits[:-4]}. "
                "Say whether the decimal mark is a point or a comma."
            )
    elif mark is None:
        mark = POINT if WRITTEN_WITH[POINT].fullmatch(digits) else COMMA
    if not WRITTEN_WITH[mark].fullmatch(digits):
        name = "point" if mark == POINT else "comma"
        raise ValueError(f"{quoted(text)} is not a number in a column that has a decimal {name}.")
    signs = re.sub(r"[^-+()]", "", parts["before"] + parts["after"])
    label = (parts["unit"] or "").strip()
    unit = unit_spelled(label.removeprefix("/").removeprefix("per "))
    if signs not in ("", "+", "-", "()") or (label and not unit and label.upper() not in ("%", "USD")):
        raise ValueError(f"{quoted(text)} is not a number.")
    number = Decimal(re.sub(f"[^0-9{mark}]", "", digits).replace(COMMA, POINT) + (parts["power"] or ""))
    if number >= LARGEST:
        raise ValueError(f"{quoted(text)} is too large.")
    number = Decimal(f"{number:f}")
    return (-number if signs in ("-", "()") else number), unit
