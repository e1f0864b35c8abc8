"""Green Button (NAESB ESPI) XML. Each series of gas readings becomes a sheet of `reads` columns."""

import io
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import UTC, datetime, timedelta, timezone, tzinfo
from decimal import Decimal
from itertools import pairwise
from xml.etree.ElementTree import Element, ParseError
from zoneinfo import ZoneInfo

from defusedxml import DefusedXmlException
from defusedxml.ElementTree import iterparse

from portal.files.reader import limits
from portal.files.reader.findings import Finding, Unreadable, quoted
from portal.files.reader.grid import Sheet, Stored

# The standard's unit codes, each with our unit and the power of ten between them.
UNITS = {"169": ("therm", 0), "119": ("cf", 0), "120": ("cf", 0), "72": ("kWh", -3), "132": ("dk", -6)}
GAS_SERVICE, GAS_COMMODITY, WATT_HOURS = "1", "7", "72"
CORRECTED_CUBIC_FEET = "120"
CUMULATIVE = {"1", "2", "3", "9", "13", "14"}
# From a like day, interpolated, questionable, forecast, mixed, and normalized for weather.
ESTIMATED = {"8", "9", "10", "12", "13", "15"}
# A gas service may also report these, in the same units as its use.
NOT_USE = {
    "flowDirection": {"19"},  # gas sent back
    "dataQualifier": {"2", "8", "9"},  # an average, a maximum, a minimum
    "kind": {"8", "46", "155"},  # demand, temperature, rate of flow
}
LATEST_SECOND = 7_000_000_000
NO_DAYLIGHT_RULE = "FFFFFFFF"
DAYLIGHT_ZONES = {-5: "New_York", -6: "Chicago", -7: "Denver", -8: "Los_Angeles", -9: "Anchorage"}
RESOURCES = {"UsagePoint", "MeterReading", "ReadingType", "IntervalBlock", "LocalTimeParameters"}

Values = dict[str, str]


@dataclass(eq=False)
class Entry:
    resource: str = ""
    values: Values = field(default_factory=dict)
    links: dict[str, list[str]] = field(default_factory=lambda: defaultdict(list))
    readings: list[Values] = field(default_factory=list)

    def leads_to(self, other: "Entry") -> bool:
        """By a link, or by an address under its own."""
        theirs = other.links["self"] + other.links["up"]
        below = tuple(f"{own}/" for own in self.links["self"])
        return any(address in self.links["related"] or address.startswith(below) for address in theirs)


def read_green_button(text: str, notes: list[Finding]) -> list[Sheet]:
    found = defaultdict(list)
    for entry in _entries(text):
        found[entry.resource].append(entry)
    if not any(block.readings for block in found["IntervalBlock"]):
        raise Unreadable("This XML has no Green Button readings. Send Green Button XML, CSV or a workbook.")
    if max(len(found[name]) for name in ("UsagePoint", "MeterReading", "ReadingType")) > 100:
        raise limits.past("100 series of readings")
    series: dict[Entry | None, list[Values]] = defaultdict(list)
    for block in found["IntervalBlock"]:
        series[_one(found["MeterReading"], leading_to=block)] += block.readings
    zone = _zone(found["LocalTimeParameters"])
    gas = []
    for reading, readings in series.items():
        types = [kind for kind in found["ReadingType"] if reading and reading.leads_to(kind)]
        types = types or found["ReadingType"]
        if len(types) != 1:
            raise Unreadable("The file does not link its readings to one ReadingType, so it gives no unit.")
        point = _one(found["UsagePoint"], leading_to=reading)
        if not _is_gas(types[0].values, point.values if point else {}):
            notes.append(Finding(f"Left out {len(readings):,} readings that are not of natural gas."))
        elif any(types[0].values.get(name) in codes for name, codes in NOT_USE.items()):
            notes.append(Finding(f"Left out {len(readings):,} readings that are not of gas used."))
        elif readings:
            gas.append((readings, types[0].values))
    if not gas:
        raise Unreadable(
            "This Green Button file has no readings of natural gas used. Download the gas service's use."
        )
    # With no series in a known unit, reading the first names its unit.
    known = [(readings, kind) for readings, kind in gas if kind.get("uom") in UNITS] or gas[:1]
    if len(known) < len(gas):
        notes.append(Finding("Left out readings whose unit is not therms, cubic feet, Btu or Wh."))
    if any(kind.get("uom") == CORRECTED_CUBIC_FEET for _, kind in known):
        notes.append(
            Finding("These volumes are already corrected, so the meter's altitude factor should be 1.")
        )
    return [Sheet(_rows(*one, zone), f"Gas {number}") for number, one in enumerate(known, 1)]


def _name(element: Element) -> str:
    return element.tag.rpartition("}")[2]


def _leaves(element: Element) -> Values:
    return {_name(leaf): leaf.text.strip() for leaf in element.iter() if leaf.text and not len(leaf)}


def _reading(element: Element) -> Values:
    """A reading may have several qualities, and one estimate among them makes it an estimate."""
    values = _leaves(element)
    if "quality" in values:
        qualities = {(leaf.text or "").strip() for leaf in element.iter() if _name(leaf) == "quality"}
        values["quality"] = min(qualities & ESTIMATED or qualities)
    return values


def _place(readings: list[Values], block: Values) -> None:
    """Readings need not give their times. They then follow one another from the start of their block."""
    if "start" in block and not any("start" in reading for reading in readings):
        for place, reading in enumerate(readings):
            reading.update({"start": block["start"], "#": str(place)})  # no element can have that name


def _entries(text: str) -> Iterator[Entry]:
    if text.count("<") > 2 * limits.XML_ELEMENTS:
        raise limits.past(f"{limits.XML_ELEMENTS:,} elements")
    entry, depth, held, placed = Entry(), 0, 0, 0
    try:
        for event, element in iterparse(io.StringIO(text), ("start", "end"), forbid_dtd=True):
            depth += 1 if event == "start" else -1
            if depth > limits.XML_DEPTH:
                raise Unreadable(f"The XML nests deeper than the limit of {limits.XML_DEPTH} levels.")
            if event == "start":
                held += 1
                if held > limits.XML_OTHER_ELEMENTS:
                    raise limits.past(
                        f"{limits.XML_OTHER_ELEMENTS:,} elements in a row that are not readings"
                    )
                continue
            name = _name(element)
            if name == "link":
                entry.links[element.get("rel", "")].append(element.get("href", "").rstrip("/"))
            elif name == "IntervalReading":
                entry.readings.append(_reading(element))
                element.clear()
                held = 0
            elif name in RESOURCES:
                entry.resource, entry.values = name, _leaves(element)
                if name == "IntervalBlock":
                    _place(entry.readings[placed:], entry.values)
                    placed = len(entry.readings)
            elif name == "entry":
                yield entry
                entry, placed = Entry(), 0
                element.clear()
    except DefusedXmlException:
        raise Unreadable("The XML declares a DTD or entities, which Green Button files never do.") from None
    except ParseError as error:
        raise Unreadable(f"The XML is damaged or incomplete ({error}). Download it again.") from None


def _one(candidates: list[Entry], leading_to: Entry | None) -> Entry | None:
    if len(candidates) < 2:
        return next(iter(candidates), None)
    found = next((entry for entry in candidates if leading_to and entry.leads_to(leading_to)), None)
    if found is None:
        raise Unreadable("The file holds several services and does not link its readings to one of them.")
    return found


def _is_gas(reading_type: Values, point: Values) -> bool:
    if "kind" in point:
        return point["kind"] == GAS_SERVICE
    if reading_type.get("commodity", "0") != "0":
        return reading_type["commodity"] == GAS_COMMODITY
    return reading_type.get("uom") != WATT_HOURS


def _whole(values: Values, name: str, most: int, default: str = "") -> int:
    text = values.get(name, default)
    try:
        if abs(int(text)) <= most:
            return int(text)
    except ValueError:
        pass
    raise Unreadable(f"The file gives {quoted(text)} as a {name}, which cannot be right. Download it again.")


def _zone(parameters: list[Entry]) -> tzinfo:
    if not parameters:
        return UTC
    offset = _whole(parameters[0].values, "tzOffset", 50_400, "0")
    has_rule = parameters[0].values.get("dstStartRule", "").upper() != NO_DAYLIGHT_RULE
    if has_rule and _whole(parameters[0].values, "dstOffset", 7200, "0") and offset // 3600 in DAYLIGHT_ZONES:
        return ZoneInfo(f"America/{DAYLIGHT_ZONES[offset // 3600]}")
    return timezone(timedelta(minutes=offset // 60))


def _rows(readings: list[Values], reading_type: Values, zone: tzinfo) -> list[list[str]]:
    code = reading_type.get("uom", "")
    if code not in UNITS:
        raise Unreadable(f"The readings' unit (code {quoted(code)}) is not therms, cubic feet, Btu or Wh.")
    unit, power = UNITS[code]
    power += _whole(reading_type, "powerOfTenMultiplier", 12, "0")
    rows = []
    for reading in readings:
        length = _whole(reading, "duration", 400_000_000, reading_type.get("intervalLength", ""))
        start = _whole(reading, "start", LATEST_SECOND) + int(reading.get("#", 0)) * length
        if abs(start) > LATEST_SECOND:
            raise Unreadable("The file's readings run on for centuries. Download it again.")
        end = start + length
        value = (
            Stored(f"{Decimal(_whole(reading, 'value', 10**20)).scaleb(power):f}")
            if "value" in reading
            else ""
        )
        quality = reading.get("quality", reading_type.get("defaultQuality"))
        times = [datetime.fromtimestamp(second, zone).isoformat() for second in (start, end)]
        rows.append([*times, value, unit, "yes" if quality in ESTIMATED else "no"])
    if reading_type.get("accumulationBehaviour") in CUMULATIVE:
        values = [Decimal(row[2]) for row in sorted(rows) if row[2]]
        # Some publishers mark plain use as cumulative. A dial seldom falls.
        if 10 * sum(later < earlier for earlier, later in pairwise(values)) < len(values):
            return [["time", "register", "unit", "estimated"], *(row[1:] for row in rows)]
    return [["start", "end", "quantity", "unit", "estimated"], *rows]
