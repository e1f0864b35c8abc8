"""Reads of every kind keep arriving, and a few of them go wrong."""

from collections.abc import Iterator
from datetime import date, datetime, timedelta
from decimal import Decimal
from functools import partial

from portal.demo import cast, world
from portal.demo.cast import SITES, Site, gate
from portal.demo.scenes.accounts import ALTITUDE_FACTORS, DIALS
from portal.demo.story import Beat, Step, agreement_id, business, gas_supply, on, record_rest
from portal.demo.world import figure
from transport.actors import Actor
from transport.agreements.models import Agreement
from transport.curtailments.limits import DayLimit
from transport.curtailments.queries import limits_by_day
from transport.gas_day import CENTRAL, DAY, HOUR, Span, add_months, month_of, month_span
from transport.metering.calibration import record_test, request_test
from transport.metering.heating import record_heating_values
from transport.metering.models import DayRead, HeatingValue, Method
from transport.metering.operations import record_reads
from transport.metering.queries import use_by_day
from transport.metering.review import estimate_days
from transport.metering.rows import DayRow, DialRow, HeatingValueRow, IntervalRow, PeriodRow, ReadRow

SILENT, SPIKED, GAPPED, DEFIANT = cast.ASPHALT, cast.SCHOOLS, cast.GREENHOUSE, cast.FEED
LAG = timedelta(minutes=3)  # from the end of an hour or a day until its read arrives
HOURLY_FOR = 21 * DAY  # before the first start. Until then those meters reported by the day
SILENT_FOR = 4 * DAY  # before a visit and after it. Then the stored reads come through
TESTER = "Example Meter Services"

Limits = dict[date, DayLimit]


def beats(step: Step) -> Iterator[Beat]:
    for month in step.months():
        yield Beat(on(month - DAY, 15), partial(enter_heating_values, month))
    yield Beat(step.until, send_reads)
    # Last month's gap is left for a visitor, until that month is about to be closed.
    yield Beat(on(step.month(-3), 11), partial(estimate, _gap_in(step.month(-4))))
    yield Beat(on(step.month(1), 10), partial(estimate, _gap_in(step.month(-1))))
    yield Beat(on(step.month(-8) + 9 * DAY, 15), check_meters)
    yield Beat(on(step.month(-3) + 13 * DAY, 15), find_fast_meter)
    yield Beat(step.opened_at - 70 * HOUR, ask_for_test)


def _gap_in(month: date) -> date:
    return month.replace(day=17)


def enter_heating_values(month: date, step: Step, at: datetime) -> None:
    if not HeatingValue.objects.filter(date=month).exists():
        rows = [HeatingValueRow(gate(town), month, world.heating_value(month)) for town in cast.STATES]
        record_heating_values(gas_supply(), at, rows)


def send_reads(step: Step, at: datetime) -> None:
    days = step.days(before=2 * SILENT_FOR.days + 2, after=0)
    if not days.days:
        return
    ids = dict(Agreement.objects.values_list("number", "pk"))
    limits = limits_by_day(ids.values(), days, judged=False)
    rows = [
        row
        for site in SITES
        for day in days
        for row in _reads(site, day, limits.get(ids.get(site.number, 0), {}), step)
    ]
    entered = DayRead.objects.filter(gas_day__range=(days.first, days.last))
    known = set(entered.values_list("meter__number", "gas_day"))
    rows = [row for row in rows if not (isinstance(row, DayRow) and (row.meter, row.gas_day) in known)]
    record_rest(partial(record_reads, Actor.system(), at), rows, step)


def _reads(site: Site, day: date, limits: Limits, step: Step) -> Iterator[ReadRow]:
    """Those of one gas day that arrive during the step."""
    meter = site.meter_number
    if site.meter == "hourly" and day >= step.opening_day - HOURLY_FOR:
        for hour, dk in enumerate(_hours(site, day, limits.get(day))):
            start = CENTRAL.start(day) + hour * HOUR
            if step.holds(start + HOUR + LAG):
                yield IntervalRow(meter, start, figure(dk, 2), "dk")
    elif not step.holds(_arrival(site, day, step)):
        return
    elif site.meter == "dial":
        for ended in [day - DAY, day] if day == step.first_day else [day]:
            turned = sum(round(_ccf(site, past)) for past in Span(step.first_day, ended))
            yield DialRow(meter, CENTRAL.end(ended), Decimal((41_250 + turned) % 10**DIALS), "Ccf")
    elif site.meter == "period":
        if (day + DAY).day == 1:
            ccf = sum(_ccf(site, past) for past in month_span(day))
            yield PeriodRow(meter, month_of(day), day, figure(ccf, 0), "Ccf")
    elif site.meter == "volume":
        yield DayRow(meter, day, figure(_ccf(site, day) / 10), "Mcf")
    elif site == SPIKED and day + 2 * DAY in step.visit_days:
        yield DayRow(meter, day, figure(3.4 * max(world.use(site, past) for past in step.days(15, 0))), "dk")
    elif site != GAPPED or day not in (_gap_in(step.month(-4)), _gap_in(step.month(-1))):
        dk = sum(_hours(site, day, limits[day])) if day in limits else world.use(site, day)
        yield DayRow(meter, day, figure(dk), "dk")


def _arrival(site: Site, day: date, step: Step) -> datetime:
    if site == SILENT:
        for visit in step.visit_days:
            if visit - SILENT_FOR < day < visit + SILENT_FOR:
                return CENTRAL.start(visit + SILENT_FOR) + LAG
    return CENTRAL.end(day) + LAG


def _hours(site: Site, day: date, limit: DayLimit | None) -> list[float]:
    """Under an order everyone keeps just within the allowance, apart from one who burns on."""
    hours, whole = CENTRAL.hours(day), world.use(site, day)
    burn = [whole * share for share in world.hourly_shares(site, day, hours)]
    if limit is None or site == DEFIANT:
        return burn
    return [
        dk if rate is None else min(dk, 0.95 * (float(rate) + (site.firm_dk or 0)) / hours)
        for dk, rate in zip(burn, limit.rates, strict=True)
    ]


def _ccf(site: Site, day: date) -> float:
    btu_per_cf = float(world.heating_value(month_of(day)) * ALTITUDE_FACTORS[site.community])
    return world.use(site, day) * 10_000 / btu_per_cf


def estimate(day: date, step: Step, at: datetime) -> None:
    pk, span = agreement_id(GAPPED), Span(day, day)
    if not use_by_day([pk], span).get(pk):
        note = "The modem's battery failed, and the day's read was lost."
        estimate_days(gas_supply(), at, pk, span, Method.SIMILAR_PERIODS, note=note)


def check_meters(step: Step, at: datetime) -> None:
    """The yearly round misses two, which have since fallen due."""
    staff, day = gas_supply(), CENTRAL.day_of(at)
    for site in cast.TRANSPORTED[:-2]:
        error = figure(0.9 * world.wobble("test", site.number))
        record_test(staff, at, agreement_id(site), tested_on=day, error_percent=error, tester=TESTER)


def find_fast_meter(step: Step, at: datetime) -> None:
    """The error reaches back into a month that has been issued, which is then corrected."""
    day = CENTRAL.day_of(at)
    record_test(
        gas_supply(),
        at,
        agreement_id(cast.FOUNDRY),
        tested_on=day,
        error_percent=Decimal("3.2"),
        tester=TESTER,
        onset=add_months(day, -1),
        findings="The pressure transducer had drifted since a repair. It was replaced.",
    )


def ask_for_test(step: Step, at: datetime) -> None:
    site, reason = cast.POTATO, "Our own meter shows about 3% less."
    request_test(business(site.customer), at, agreement_id(site), step.opening_day + 16 * DAY, reason)
