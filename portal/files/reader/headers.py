"""Finds the header among a sheet's first rows, and which of its cells is which column."""

import re
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from hashlib import sha256

from portal.files.kit import DATES, Column, Layout, Type
from portal.files.options import Options
from portal.files.reader import dates, limits
from portal.files.reader.findings import quoted
from portal.files.reader.names import DOLLARS, MEASURES, USUAL_NAMES
from portal.files.reader.ranges import split_ranges
from portal.files.reader.temperatures import in_celsius
from portal.files.reader.units import ANY_UNIT, ENERGY, OURS, unit_spelled, unit_within, words

BRACKETS = re.compile(r"[(\[（][^)\]）]*[)\]）]?")
MONEY = re.compile(r"\$|(?<![a-z])(cost|costs|charges?|dollars|usd|price)(?![a-z])", re.I)
NOT_A_MEASURE = re.compile(
    r"\b(temp|temperature|pressure|psi[ag]?|factor|hdd|degree|days|average|avg|peak|demand|max|min|prior|"
    r"previous|last|ytd|mtd|cumulative|index|register|reading|dial|odometer|totalizer|electric|electricity|water|"
    r"nominated|nominations?|scheduled|confirmed|imbalance|variance|forecast|budget|mdq|high|low|change)\b"
)
ZONE = re.compile(r"\b(utc|gmt|[ecmp][sdp]?t|cct)\b( ?[-+][0-9:]{1,5})?", re.I)
UNDER_HEADER = re.compile(
    r"-+|[(\[].*[)\]]|.*(\$|%|°|yy|hh:mm).*|ts|rn|smp|tot|avg|usd|psi[ag]?|deg ?[fc]|btu/s?cf|date|text", re.I
)
ENDING = re.compile(
    r"\b((hour|hr|interval|period|time|timestamp) (end|ending)|end of (hour|interval|period))\b"
)
STAMPED = re.compile(r"((local|reading|read|usage|interval|record) )?(time ?stamp|date ?time)( .*)?")
DATE_WORD = re.compile(r"date|time|period|yyyy|unix|epoch|\b(ts|dt)\b")
OTHER_DATE = re.compile(r"\b(bill|due|invoice|statement|created|updated|modified|posted|release)\b")
NOT_USE = re.compile(r"\b(?!used?\b|usage|consum|billed|natural|gas|energy|total)[a-z]+")
BY_SENSE, BY_UNIT, BY_WORD, LAST_RESORT = 400, 500, 600, 700

Remembered = Mapping[str, Mapping[str, str]]  # a header's fingerprint to the columns once chosen for it


@dataclass(frozen=True, slots=True)
class Heading:
    text: str
    spoken: str  # its words, in lower case
    key: str  # its letters and digits
    bare: str  # the same without brackets, unit and zone
    unit: str | None
    zone: str | None


@lru_cache(maxsize=4096)
def heading(text: str) -> Heading:
    spaced = text.replace("_", " ")
    unit = unit_within(text) or unit_within(re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", text))
    bare = ANY_UNIT.sub("", words(ZONE.sub("", BRACKETS.sub("", spaced))))
    bare = re.sub(r"\b(in|local|usd|per (day)?)\s*$", "", bare)
    zone = ZONE.search(spaced)
    return Heading(" ".join(text.split()), words(text), key(text), key(bare), unit, zone[0] if zone else None)


def key(text: str) -> str:
    return words(text).replace(" ", "")


@lru_cache(maxsize=512)
def _ranks(name: str, aliases: tuple[str, ...]) -> dict[str, int]:
    names = [name, *aliases, *USUAL_NAMES.get(name, ())]
    return {key(other): 2 * rank for rank, other in reversed(list(enumerate(names)))}


def rank(column: Column, head: Heading) -> int | None:
    """How well a heading names a column: 0 is its own name, and None is not at all."""
    ranks = _ranks(column.name, tuple(column.aliases))
    if head.key in ranks:
        return ranks[head.key]
    if column.name not in DOLLARS and MONEY.search(head.text):
        return None
    spoken = head.spoken
    if column.type in (Type.TIME, Type.STAMP) and ENDING.search(spoken):
        return BY_SENSE if column.name == "end" else None
    if column.name == "quantity" and "per day" in spoken and (head.bare in ranks or not head.bare):
        return LAST_RESORT  # beside a bill's use, it is an average
    if head.bare in ranks:
        return ranks[head.bare] + 1
    if head.unit and f"{head.bare}dk" in ranks:
        return ranks[f"{head.bare}dk"] + 1
    if column.type is Type.TIME and column.name == "start" and STAMPED.fullmatch(spoken):
        return BY_SENSE
    if column.name == "price" and "volume" in spoken:
        return None
    if column.name in MEASURES and not NOT_A_MEASURE.search(re.sub("(index|avg|average) price", "", spoken)):
        if head.unit:
            return BY_UNIT
        if set(MEASURES[column.name]) & set(spoken.split()):
            return BY_WORD
    return None


@dataclass
class Header:
    layout: Layout
    index: int  # of its row
    headings: list[Heading]
    fingerprint: str
    first_data: int
    places: dict[str, int] = field(default_factory=dict)  # each column found, and where
    also_used: set[int] = field(default_factory=set)
    guessed: list[str] = field(default_factory=list)
    doubts: list[str] = field(default_factory=list)
    missing: list[Column] = field(default_factory=list)
    chosen: Mapping[str, str] = field(default_factory=dict)
    remembered: bool = False
    numbered: bool = False  # the file has no header of its own

    @property
    def complete(self) -> bool:
        """Columns that an option can supply do not decide whether this is the header."""
        return bool(self.places) and all(column.option for column in self.missing)

    @property
    def merit(self) -> tuple[bool, int]:
        return self.complete, len(self.places)

    def of(self, name: str) -> Heading:
        return self.headings[self.places[name]]


def find_header(
    rows: Sequence[Sequence[str]], layouts: Sequence[Layout], options: Options, remembered: Remembered
) -> Header | None:
    """The best match, or failing any the row that looks most like a header, so that it can be mapped."""
    top = [(index, row) for index, row in enumerate(rows[: limits.ROWS_ABOVE_HEADER]) if any(row)]
    best: Header | None = None
    for index, row in top:
        if best and best.complete and index > best.index + 20:
            break
        if len(row) <= limits.COLUMNS and not all(cell[:1].isdigit() for cell in row):
            for layout in layouts:
                header = header_at(rows, index, layout, options, remembered)
                if best is None or header.merit > best.merit:
                    best = header
    if best and (best.complete or len(best.places) > 1):
        return best
    widths = Counter(_filled(row) for _, row in top if _filled(row) > 1)
    usual = widths.most_common(1)[0][0] if widths else 1
    likely = next((index for index, row in top if usual <= _filled(row) <= limits.COLUMNS), None)
    return None if likely is None else header_at(rows, likely, layouts[0], options, remembered)


def _filled(row: Sequence[str]) -> int:
    return len(row) - row.count("")


def _is_units_row(row: Sequence[str]) -> bool:
    cells = [cell.strip() for cell in row[: limits.COLUMNS] if cell.strip()]
    return bool(cells) and all(
        len(cell) < 40
        and (unit_spelled(cell) or (UNDER_HEADER.fullmatch(cell) and not re.search("[0-9]", cell)))
        for cell in cells
    )


def header_at(
    rows: Sequence[Sequence[str]], index: int, layout: Layout, options: Options, remembered: Remembered
) -> Header:
    texts = [cell[:300].strip().lstrip("#").strip() for cell in rows[index]]
    first_data = index + 1
    while first_data < min(len(rows), index + 3) and _is_units_row(rows[first_data]):
        for place, cell in enumerate(rows[first_data][: len(texts)]):
            if texts[place] and (unit_within(cell) or in_celsius(cell)):
                texts[place] += f" ({cell.strip(' ()[]')})"
        first_data += 1
    headings = [heading(text) for text in texts]
    fingerprint = sha256(" ".join(sorted(head.key for head in headings if head.key)).encode()).hexdigest()
    header = Header(layout, index, headings, fingerprint, first_data)
    chosen = header.chosen = options.columns or remembered.get(fingerprint, {})
    header.remembered = bool(chosen) and not options.columns
    _place_chosen(header, chosen)
    free = [column for column in layout.columns if column.name not in chosen]
    _place_by_name(header, free, unit_spelled(options.unit))
    _prefer_gas_energy(header, unit_spelled(options.unit))
    _place_by_elimination(header, free)
    _place_date_by_values(header, free, rows)
    _place_single_days(header, free)
    present = {*header.places, *options.values}
    header.missing = [column for column in layout.columns if column.required and column.name not in present]
    for names in layout.one_of:
        if present.isdisjoint(names):
            header.missing += [column for column in layout.columns if column.name == names[0]]
    return header


def _place_chosen(header: Header, chosen: Mapping[str, str]) -> None:
    """A column is chosen by its heading or its number, or left out by a blank."""
    keys = [head.key for head in header.headings]
    for column in header.layout.columns:
        wanted = chosen.get(column.name, "")
        if not wanted:
            continue
        if key(wanted) and keys.count(key(wanted)) == 1:
            header.places[column.name] = keys.index(key(wanted))
        elif re.fullmatch("[0-9]{1,4}", wanted) and 0 < int(wanted) <= len(keys):
            header.places[column.name] = int(wanted) - 1
        else:
            header.doubts.append(f"There is no single column {quoted(wanted)} to read as {column.name}.")


def _place_by_name(header: Header, columns: list[Column], unit: str | None) -> None:
    def preference(column: Column, head: Heading) -> int:
        """Between use in two units, take the one asked for, else energy, which needs no conversion."""
        if column.type is not Type.NUMBER or head.unit is None:
            return 3
        if head.unit == (column.unit or unit):
            return 0
        return 1 if head.unit in ENERGY else 2 if head.unit in OURS else 4

    pairs = sorted(
        (fit, preference(column, head), order, place)
        for order, column in enumerate(columns)
        for place, head in enumerate(header.headings)
        if head.key and (fit := rank(column, head)) is not None
    )
    for position, (fit, liking, order, place) in enumerate(pairs):
        name = columns[order].name
        if name in header.places or place in header.places.values():
            continue
        header.places[name] = place
        if fit >= BY_UNIT:
            header.guessed.append(name)
        for *same, other in pairs[position + 1 : position + 2]:
            if same == [fit, liking, order] and other not in header.places.values():
                both = " and ".join(quoted(header.headings[each].text) for each in (place, other))
                header.doubts.append(f"Both {both} could be {name}. Choose one.")


def _prefer_gas_energy(header: Header, unit: str | None) -> None:
    """Beside therms, Ccf is the same gas before conversion, and kWh is likelier to be electricity."""
    if "quantity" not in header.places or "quantity" in header.chosen:
        return
    taken = header.of("quantity")
    if taken.unit in (None, unit, "dk", "therm"):
        return
    rivals = {
        place: head
        for place, head in enumerate(header.headings)
        if head.unit in OURS
        and head.unit != taken.unit
        and place not in header.places.values()
        and not NOT_USE.search(ANY_UNIT.sub("", head.spoken))
    }
    energy = [place for place, head in rivals.items() if head.unit in ("dk", "therm")]
    if len(energy) == 1:
        header.places["quantity"] = energy[0]
    elif rivals and taken.unit == "kWh" and "gas" not in taken.spoken:
        both = f"{quoted(taken.text)} and {quoted(rivals[min(rivals)].text)}"
        header.doubts.append(f"Both {both} could be quantity. Choose one.")


def is_number(text: str) -> bool:
    return bool(re.fullmatch(r"[-$ ]*[0-9.,]*[0-9] *", text[:60]))


def _place_date_by_values(header: Header, columns: list[Column], rows: Sequence[Sequence[str]]) -> None:
    """Publishers head a series' dates with anything, or nothing. Take the one column that holds dates."""
    dated = {column.name for column in header.layout.columns if column.type in DATES}
    measure = next((column.name for column in header.layout.columns if column.name in MEASURES), None)
    below = [row for row in rows[header.first_data : header.first_data + 3] if any(row)][:2]
    if not measure or not below or dated & {*header.places, *header.chosen}:
        return
    if any(map(is_number, rows[header.index])):
        return
    found = {}
    for place, head in enumerate(header.headings[: min(map(len, below))]):
        cells = [row[place] for row in below]
        ranges = split_ranges(cells)
        digits = bool(DATE_WORD.search(head.spoken))
        if all(dates.is_date(cell, digits=digits) for cell in (ranges[0] if ranges else cells)):
            starts = ranges or re.search(r"\b(start|begin|from)", head.spoken)
            ends = re.search(r"\b(end|ending|to|thru|through)\b", head.spoken)
            own = "date" if "date" in dated else "start" if starts else "end" if ends else "gas_day"
            if not OTHER_DATE.search(head.spoken) and not dates.is_date(head.text):
                found[place] = own
    if len(found) == 1 and found.keys().isdisjoint(header.places.values()):
        ((place, name),) = found.items()
        header.places[name] = place
        header.guessed.append(name)
        _place_by_elimination(header, columns)


def _place_single_days(header: Header, columns: list[Column]) -> None:
    """Where rows begin and end, a file with one date on each row lists single days."""
    ends = [column.name for column in columns if column.required and column.name in ("begin", "end")]
    if len(ends) == 2 and header.places.keys().isdisjoint(ends):
        days = [place for place, head in enumerate(header.headings) if head.bare in _ranks("gas_day", ())]
        if len(days) == 1:
            header.places |= dict.fromkeys(ends, days[0])
            header.guessed += ends


def _place_by_elimination(header: Header, columns: list[Column]) -> None:
    """A series is often headed by its code, as the only column beside the date."""
    left = [
        place
        for place, head in enumerate(header.headings)
        if head.key and place not in header.places.values()
    ]
    if len(left) != 1 or not header.places or "register" in header.places:
        return
    text = header.headings[left[0]].text
    for column in columns:
        if column.name in MEASURES and column.name not in header.places and text[0].isalpha():
            if NOT_A_MEASURE.search(words(text)) or (column.name not in DOLLARS and MONEY.search(text)):
                return
            header.places[column.name] = left[0]
            header.guessed.append(column.name)
