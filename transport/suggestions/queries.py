"""Suggested nominations for the gas days that are open now."""

from collections.abc import Collection, Iterator
from datetime import date, datetime
from typing import NamedTuple

from transport.actors import Actor
from transport.chunks import batched
from transport.gas_day import ALL_DAYS, Span
from transport.nominations.deadlines import Timetables
from transport.nominations.queries import timetables
from transport.suggestions.gathering import BATCH, correction_bounds
from transport.suggestions.prospects import Prospect, prospects
from transport.suggestions.steering import Bounds, Suggestion, steer
from transport.suggestions.wording import reason


class Advice(NamedTuple):
    agreement_id: int
    agreement: str
    suggestion: Suggestion
    reason: str
    rough: bool


def suggestions(
    actor: Actor, at: datetime, agreement_ids: Collection[int], span: Span = ALL_DAYS
) -> Iterator[Advice]:
    """For the open days in `span`, as far ahead as forecasts reach. Sales service has none."""
    tables, bounds = timetables(at), correction_bounds()
    for batch in batched(list(agreement_ids), BATCH):
        found = prospects(actor, at, batch)
        for pk in filter(found.__contains__, batch):
            yield from advise(found[pk], open_days(found[pk], tables, span), bounds, span)


def open_days(prospect: Prospect, tables: Timetables, span: Span = ALL_DAYS) -> set[date]:
    """The days to steer with. Before `span`, and once a day has only intraday cycles, a nomination stands."""
    point, found = prospect.point, set()
    for service in prospect.days:
        day = service.day
        if prospect.today <= day <= span.last:
            table = tables.of(point.agreement.tariff_id, point.terms_near(day).other_arrangements)
            due = table.open_cycle(day)
            if due and not (service.facts.nominated and (due.cycle.intraday or day < span.first)):
                found.add(day)
    return found


def advise(prospect: Prospect, days: Collection[date], bounds: Bounds, span: Span = ALL_DAYS) -> list[Advice]:
    agreement, forecast = prospect.point.agreement, prospect.forecast
    rough, hidden = forecast is None or forecast.rough, prospect.history_hidden
    return [
        Advice(agreement.pk, agreement.number, it, reason(it, forecast, history_hidden=hidden), rough)
        for it in steer(prospect.days, forecast, days, agreement.span.last, bounds)
        if it.gas_day in span
    ]
