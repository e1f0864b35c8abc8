"""What surrounds a meter on each day: its agreement, clock, heating value and test corrections."""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, field
from datetime import date, datetime
from decimal import Decimal
from functools import cache
from typing import NamedTuple

from transport.agreements.models import Meter, Terms
from transport.gas_day import ALL_DAYS, CENTRAL, DAY, EARLIEST_DAY, LATEST_DAY, GasClock, Span
from transport.metering.models import HeatingValue, MeterTest
from transport.metering.units import Factors
from transport.tables import IN_FORCE, among
from transport.tariffs.queries import tariff_book


class Service(NamedTuple):
    """A run of a meter's days. Outside every agreement it borrows the nearest one's clock and point."""

    span: Span
    clock: GasClock
    agreement_id: int | None = None
    tariff: str | None = None
    point_id: int | None = None
    point: str | None = None
    max_daily_dk: Decimal | None = None


@dataclass(slots=True)
class Site:
    id: int
    number: str
    altitude: Decimal | None
    dials: int | None
    services: list[Service]  # in order, covering every day

    def on(self, day: date) -> Service:
        for service in self.services:
            if day <= service.span.last:
                return service
        return self.services[-1]

    def clock_at(self, at: datetime) -> GasClock:
        return self.on(self.services[0].clock.day_of(at)).clock

    def day_of(self, at: datetime) -> date:
        return self.clock_at(at).day_of(at)

    def during(self, span: Span) -> Iterator[tuple[Service, Span]]:
        for service in self.services:
            if days := service.span.overlap(span):
                yield service, days


def sites_of(meter_ids: Collection[int]) -> dict[int, Site]:
    clock = cache(tariff_book().clock)
    terms = Terms.objects.filter(IN_FORCE, among("meter", meter_ids)).order_by("start")
    columns = ("agreement", "agreement__tariff", "receipt_point", "receipt_point__name", "max_daily_dk")
    served = defaultdict(list)
    for meter, start, end, *rest in terms.values_list("meter", "start", "end", *columns):
        served[meter].append(Service(Span.of(start, end), clock(rest[1]), *rest))
    meters = Meter.objects.filter(among("pk", meter_ids))
    return {
        pk: Site(pk, number, altitude, dials, _without_gaps(served[pk]))
        for pk, number, altitude, dials in meters.values_list(
            "pk", "number", "altitude_factor", "register_dials"
        )
    }


def _without_gaps(served: list[Service]) -> list[Service]:
    if not served:
        return [Service(ALL_DAYS, CENTRAL)]

    def idle(first: date, last: date, nearest: Service) -> list[Service]:
        if first > last:
            return []
        return [Service(Span(first, last), nearest.clock, None, None, nearest.point_id, nearest.point)]

    services, first = [], EARLIEST_DAY
    for service in served:
        services += [*idle(first, service.span.first - DAY, service), service]
        first = service.span.last + DAY
    return services + idle(first, LATEST_DAY, served[-1])


def transportation_clocks(day: date) -> dict[str, GasClock]:
    """By code, the tariffs whose meters must report daily."""
    book = tariff_book()
    return {code: book.clock(code) for code in book.codes if book.nearest(code, day).is_transportation}


def agreement_spans(sites: Mapping[int, Site], spans: Mapping[int, Span]) -> dict[int, Span]:
    """The agreements' days that these meters' days belong to, as `mark_changed` takes them."""
    found: dict[int, Span] = {}
    for meter, span in spans.items():
        for service, days in sites[meter].during(span):
            if service.agreement_id is not None:
                widen(found, service.agreement_id, days.first, days.last)
    return found


def widen(spans: dict[int, Span], key: int, first: date, last: date) -> None:
    known = spans.get(key)
    if known is None:
        spans[key] = Span(first, last)
    elif first < known.first or last > known.last:
        spans[key] = Span(min(first, known.first), max(last, known.last))


def lock_meters(meter_ids: Collection[int]) -> None:
    """In one order, so that two loads wait for each other and never deadlock."""
    meters = Meter.objects.filter(among("pk", meter_ids)).order_by("pk")
    list(meters.select_for_update(no_key=True).values_list("pk"))


@dataclass(slots=True)
class Adjustments:
    """Heating values and test corrections for some meters over a span."""

    dates: dict[int | None, list[date]] = field(default_factory=dict)
    values: dict[int | None, list[Decimal]] = field(default_factory=dict)
    errors: dict[int, list[tuple[Span, Decimal]]] = field(default_factory=dict)

    @classmethod
    def of(cls, sites: Mapping[int, Site], span: Span) -> "Adjustments":
        found = cls()
        points = {service.point_id for site in sites.values() if site.altitude for service in site.services}
        values = HeatingValue.objects.filter(IN_FORCE, receipt_point__in=points - {None})
        columns = ("receipt_point", "date", "btu_per_cf")
        opening = (
            values.filter(date__lt=span.first).order_by("receipt_point", "-date").distinct("receipt_point")
        )
        during = values.filter(date__range=(span.first, span.last))
        for point, day, btu in sorted([*opening.values_list(*columns), *during.values_list(*columns)]):
            found.dates.setdefault(point, []).append(day)
            found.values.setdefault(point, []).append(btu)
        for test in MeterTest.objects.filter(IN_FORCE, among("meter", sites), corrects_from__lte=span.last):
            if test.corrects:
                found.errors.setdefault(test.meter_id, []).append((test.corrects, test.error_percent))
        return found

    def factors(self, site: Site, service: Service, day: date) -> Factors:
        known = bisect_right(self.dates.get(service.point_id, ()), day)
        return Factors(
            site.altitude, service.point, self.values[service.point_id][known - 1] if known else None
        )

    def error(self, meter_id: int, day: date) -> Decimal | None:
        for days, percent in self.errors.get(meter_id, ()):
            if day in days:
                return percent
        return None
