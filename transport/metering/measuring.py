"""Raw reads, cut into gas days or hours and converted. A few queries serve any number of meters."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from datetime import date, datetime
from decimal import Decimal
from functools import cache
from typing import Any

from django.db import connection

from transport.gas_day import DAY, HOUR, GasClock, Span
from transport.metering import rules
from transport.metering.dials import RECENT, Step, Swap, steps_between, with_exchanges
from transport.metering.models import Acceptance, DayRead, DialRead, Estimate, Exchange, IntervalRead
from transport.metering.rules import Measured, MeterDay
from transport.metering.sites import Adjustments, Site
from transport.metering.units import Amount, Factors, MissingFactor, corrected, to_dk
from transport.quantities import round_dk
from transport.tables import IN_FORCE, among

AMOUNT = Amount._fields
LIKE = ", ".join(AMOUNT[1:])
GAS_DAY = "((start_at AT TIME ZONE %(zone)s) - %(starts_at)s::interval)::date"
CLOCK_HOUR = "date_bin('1 hour', start_at, %(origin)s)"


def measure_days(
    sites: Mapping[int, Site], span: Span, *, flags: bool = True
) -> dict[int, dict[date, MeterDay]]:
    """Every day in `span` for which a meter has a read or an estimate."""
    window = Span(span.first - rules.HISTORY, span.last) if flags else span
    adjustments = Adjustments.of(sites, window)
    found: dict[int, dict[date, MeterDay]] = {pk: {} for pk in sites}
    daily = _day_reads(sites, window)
    for clock, meters in _by_clock(sites, window).items():
        start, end = clock.start(window.first), clock.end(window.last)
        bounds = cache(lambda day, clock=clock: (clock.start(day), clock.end(day)))
        sums = _interval_sums(meters, GAS_DAY, clock, start, end)
        steps = dial_steps({pk: sites[pk] for pk in meters}, start, end)
        for pk in meters:
            hourly = {
                day: rules.from_intervals(parts, (bounds(day)[1] - bounds(day)[0]) // HOUR * 60)
                for day, parts in sums.pop(pk, {}).items()
            }
            dial = rules.from_dial(steps.pop(pk, ()), clock.day_of, bounds)
            measured = rules.outranking(daily.get(pk, {}), hourly, dial)
            found[pk].update(_converted(sites[pk], clock, measured, window, adjustments))
    _apply_estimates(found, window)
    if flags:
        _apply_flags(sites, found, span)
        return {pk: {day: it for day, it in days.items() if day >= span.first} for pk, days in found.items()}
    return found


def measure_hours(
    sites: Mapping[int, Site], start: datetime, end: datetime
) -> dict[int, dict[datetime, Decimal]]:
    """Dk, not rounded, for each complete hour that lies between the two instants."""
    window = Span(start.date() - 2 * DAY, end.date() + DAY)
    adjustments = Adjustments.of(sites, window)
    found: dict[int, dict[datetime, Decimal]] = {pk: {} for pk in sites}
    for clock, meters in _by_clock(sites, window).items():
        origin = clock.start(window.first)
        sums = _interval_sums(meters, CLOCK_HOUR, clock, start, end)
        steps = dial_steps({pk: sites[pk] for pk in meters}, start, end)
        for pk in meters:
            hourly = {hour: rules.from_intervals(parts, 60) for hour, parts in sums.pop(pk, {}).items()}
            dial = rules.from_dial(
                steps.pop(pk, ()),
                lambda at, origin=origin: at - (at - origin) % HOUR,  # type: ignore[misc]
                lambda hour: (hour, hour + HOUR),
            )
            for hour, measured in sorted(rules.outranking(hourly, dial).items()):
                day = clock.day_of(hour)
                service = sites[pk].on(day)
                if start <= hour <= end - HOUR and service.clock == clock:
                    factors = adjustments.factors(sites[pk], service, day)
                    dk, _ = _exact_dk(measured, factors, adjustments.error(pk, day))
                    if dk is not None:
                        found[pk][hour] = dk
    return found


def _exact_dk(measured: Measured, factors: Factors, error: Decimal | None) -> tuple[Decimal | None, str]:
    if measured.fault:
        return None, measured.fault
    try:
        dk = to_dk(measured.amounts, factors)
    except MissingFactor as missing:
        return None, str(missing)
    return (dk if error is None else corrected(dk, error)), ""


def _converted(
    site: Site, clock: GasClock, days: Mapping[date, Measured], window: Span, adjustments: Adjustments
) -> Iterator[tuple[date, MeterDay]]:
    in_order = sorted(days)
    tested = site.id in adjustments.errors
    for service, span in site.during(window):
        if service.clock != clock:
            continue
        factors = Factors()
        for day in in_order:
            if span.first <= day <= span.last:
                if site.altitude:
                    factors = adjustments.factors(site, service, day)
                error = adjustments.error(site.id, day) if tested else None
                dk, fault = _exact_dk(days[day], factors, error)
                yield day, MeterDay(None if dk is None else round_dk(dk), fault, days[day], factors, error)


def _apply_estimates(found: dict[int, dict[date, MeterDay]], window: Span) -> None:
    estimates = Estimate.objects.filter(
        IN_FORCE, among("meter", found), gas_day__range=(window.first, window.last)
    )
    for pk, day, dk, method, basis, overrides in estimates.values_list(
        "meter", "gas_day", "dk", "method", "basis", "overrides"
    ):
        read = found[pk].get(day, rules.UNREAD)
        if overrides or read.dk is None:
            found[pk][day] = read._replace(dk=dk, method=method, basis=basis)


def _apply_flags(sites: Mapping[int, Site], found: dict[int, dict[date, MeterDay]], span: Span) -> None:
    looked_at = Acceptance.objects.filter(among("meter", found), gas_day__range=(span.first, span.last))
    accepted = set(looked_at.values_list("meter", "gas_day", "dk"))
    for pk, days in found.items():
        for service, served in sites[pk].during(span):
            for day, it in days.items():
                if served.first <= day <= served.last and it.dk is not None and not it.method:
                    flag = rules.suspicion(day, it.dk, days, service.max_daily_dk)
                    if flag and (pk, day, it.dk) not in accepted:
                        days[day] = it._replace(flag=flag)


def _by_clock(sites: Mapping[int, Site], span: Span) -> dict[GasClock, set[int]]:
    meters = defaultdict(set)
    for pk, site in sites.items():
        for service, _ in site.during(span):
            meters[service.clock].add(pk)
    return meters


def fetch(sql: str, params: Sequence[Any] | Mapping[str, Any]) -> list[tuple[Any, ...]]:
    with connection.cursor() as cursor:
        cursor.execute(sql, params)
        return cursor.fetchall()


def _day_reads(meter_ids: Collection[int], span: Span) -> dict[int, dict[date, Measured]]:
    reads = DayRead.objects.filter(
        IN_FORCE, among("meter", meter_ids), gas_day__range=(span.first, span.last)
    )
    found: dict[int, dict[date, Measured]] = defaultdict(dict)
    for row in reads.values_list("meter", "gas_day", "midnight", "estimated", *AMOUNT):
        found[row[0]][row[1]] = Measured(
            "midnight" if row[2] else "day", (Amount._make(row[4:]),), "", 0, (), row[3]
        )
    return found


def _interval_sums(
    meter_ids: Collection[int], bucket: str, clock: GasClock, start: datetime, end: datetime
) -> dict[int, dict[Any, list[tuple[Amount, int, int]]]]:
    """PostgreSQL does the adding, so that a month of hours crosses the wire as a month of days."""
    rows = fetch(
        f"""SELECT meter_id, {bucket}, sum(minutes), coalesce(sum(minutes) FILTER (WHERE quantity = 0), 0),
                   sum(quantity), {LIKE}
            FROM {IntervalRead._meta.db_table}
            WHERE superseded_at IS NULL AND meter_id = ANY(%(meters)s)
              AND start_at >= %(start)s AND start_at < %(end)s
            GROUP BY 1, 2, {LIKE}""",
        {
            "meters": list(meter_ids),
            "start": start,
            "end": end,
            "zone": clock.zone.key,
            "starts_at": clock.starts_at.isoformat(),
            "origin": clock.start(start.date()),
        },
    )
    found: dict[int, dict[Any, list[tuple[Amount, int, int]]]] = defaultdict(lambda: defaultdict(list))
    for row in rows:
        found[row[0]][row[1]].append((Amount._make(row[4:]), row[2], row[3]))
    return found


def dial_steps(sites: Mapping[int, Site], start: datetime, end: datetime) -> dict[int, list[Step]]:
    """Reaches outside the two instants for whatever decides a step between them."""
    in_force = DialRead.objects.filter(IN_FORCE)
    columns = ("meter", "read_at", *AMOUNT)
    start -= RECENT + DAY
    readings = defaultdict(list)
    for row in (
        in_force.filter(among("meter", sites), read_at__range=(start, end))
        .order_by("read_at")
        .values_list(*columns)
    ):
        readings[row[0]].append((row[1], Amount._make(row[2:])))
    if not readings:
        return {}
    # A run of zeros is judged by the readings on either side of it, however long it lasts.
    moving = in_force.filter(quantity__gt=0).distinct("meter")
    opens_at_zero = [pk for pk, rows in readings.items() if not rows[0][1].quantity]
    ends_at_zero = [pk for pk, rows in readings.items() if not rows[-1][1].quantity]
    earlier = moving.filter(meter__in=opens_at_zero, read_at__lt=start).order_by("meter", "-read_at")
    later = moving.filter(meter__in=ends_at_zero, read_at__gt=end).order_by("meter", "read_at")
    for row in (*earlier.values_list(*columns), *later.values_list(*columns)):
        readings[row[0]].append((row[1], Amount._make(row[2:])))
    swaps = defaultdict(list)
    exchanges = Exchange.objects.filter(IN_FORCE, meter__in=readings).order_by("exchanged_at")
    for pk, *swap in exchanges.values_list(
        "meter", "exchanged_at", "old_register", "new_register", "old_dials"
    ):
        swaps[pk].append(Swap._make(swap))
    return {
        pk: steps_between(with_exchanges(rows, swaps[pk], sites[pk].dials)) for pk, rows in readings.items()
    }
