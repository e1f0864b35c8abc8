"""A folder of meter files as daily use, read as `citygate load` reads them, with nothing stored."""

import re
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from datetime import date
from decimal import Decimal
from pathlib import Path
from typing import Any

from portal.files.kinds import reads
from portal.files.kit import Shape
from portal.files.options import Options
from portal.files.reader.reading import read
from portal.files.reader.reads.figures import sort_reads
from portal.files.sources import TABLES, source_at
from portal.files.wording import line
from transport.gas_day import GasClock
from transport.metering import rules
from transport.metering.dials import steps_between, with_exchanges
from transport.metering.rows import DayRow, DialRow, IntervalRow
from transport.metering.units import UNITS, Amount, Factors, MissingFactor, to_dk
from transport.quantities import round_dk
from transport.refusals import Problem, Refusal, refuse_if_any

MOST_PROBLEMS = 5  # for each file
DATED_NAME = re.compile(r"[-_ .]+(19|20)\d\d([-_]\d\d){0,2}$")


@dataclass
class MeterFolder:
    uses: dict[str, dict[date, Decimal]] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)


def read_meter_folder(
    folder: Path, clock: GasClock, options: Options, scale: Decimal, btu_per_cf: Decimal | None
) -> MeterFolder:
    """A file with no meter column is named for its meter, and perhaps a date: north_2021.csv."""
    assert reads.KIND.shape is not None
    shape = Shape(
        reads.KIND.shape.layout, lambda table: sort_reads(table, lambda it: dict.fromkeys(it, clock))
    )
    kind, found = replace(reads.KIND, shape=shape), MeterFolder()
    rows: dict[str, list[Any]] = defaultdict(list)
    problems = []
    for path in _tables_in(folder):
        named = replace(options, meter=DATED_NAME.sub("", path.stem))
        reading = read(kind, source_at(path, kind).data, named)
        problems += [Problem(line(path.name, finding)) for finding in reading.problems[:MOST_PROBLEMS]]
        found.notes += [line(path.name, finding, note=True) for finding in reading.notes]
        for row in reading.rows:
            rows[row.meter].append(row)
    refuse_if_any(problems)
    factors = Factors(Decimal(1), "the meter", btu_per_cf)
    for meter, own in sorted(rows.items()):
        try:
            found.uses[meter] = {
                day: round_dk(to_dk(measured.amounts, factors) * scale)
                for day, measured in _measured(own, clock).items()
                if not measured.fault
            }
        except MissingFactor as missing:
            cause = missing if btu_per_cf else "it reads volume. Give --btu-per-cf"
            raise Refusal(f"{meter} cannot be converted to dk: {cause}.") from None
    return found


def _tables_in(folder: Path) -> list[Path]:
    try:
        files = sorted(file for file in folder.iterdir() if not file.name.startswith((".", "~$")))
    except OSError as error:
        raise Refusal(f"The folder {folder} cannot be read: {error.strerror}.") from None
    tables = [file for file in files if file.suffix and file.suffix.lower() in TABLES and file.is_file()]
    tables = [file for file in tables if file.stem.lower() not in ("readme", "license")]
    if not tables:
        raise Refusal(f"{folder} holds no meter file.")
    return tables


def _measured(rows: Iterable[Any], clock: GasClock) -> dict[date, rules.Measured]:
    """A later row replaces an earlier one for the same time. Billing periods say nothing of single days."""
    daily, intervals, dial = {}, {}, {}
    for row in rows:
        figure = row.register if isinstance(row, DialRow) else row.quantity
        conditions = row.pressure_psig, row.temperature_f, row.supercompressibility
        if row.unit.lower() not in UNITS or figure < 0:
            raise Refusal(f"{row.meter} has a read of {figure} {row.unit}, which is not a quantity of gas.")
        amount = Amount(figure, UNITS[row.unit.lower()], *conditions)
        if isinstance(row, DayRow):
            daily[row.gas_day] = rules.Measured("day", [amount])
        elif isinstance(row, IntervalRow):
            intervals[row.start] = (amount, row.minutes, 0)
        elif isinstance(row, DialRow):
            dial[row.time] = amount
    parts = defaultdict(list)
    for start, part in intervals.items():
        parts[clock.day_of(start)].append(part)
    hourly = {day: rules.from_intervals(own, clock.hours(day) * 60) for day, own in parts.items()}
    steps = steps_between(with_exchanges(dial.items(), [], None))
    return rules.outranking(
        daily, hourly, rules.from_dial(steps, clock.day_of, lambda day: (clock.start(day), clock.end(day)))
    )
