"""How each agreement has kept a curtailment order, and its penalty so far, by the statement's own rules."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date, datetime
from decimal import Decimal

from transport.actors import Actor
from transport.agreements.access import visible_spans
from transport.balancing.queries import facts_by_day
from transport.balancing.rules import DayFacts, order_penalty
from transport.curtailments.board import BoardRow
from transport.curtailments.limits import DayLimit, excess_on_hours
from transport.curtailments.models import Order
from transport.curtailments.queries import limits_by_day
from transport.gas_day import DAY, HOUR, Span
from transport.metering.queries import use_by_hour
from transport.quantities import ZERO, round_cents
from transport.tariffs.queries import tariff_book


@dataclass(frozen=True, slots=True)
class OrderDay:
    day: date
    limit: DayLimit
    burn: Decimal | None  # None until the day is read
    excess: Decimal | None  # None: nothing to judge it on
    running: bool  # judged on the hours read so far
    excused: bool
    needs_ruling: bool


@dataclass(frozen=True, slots=True)
class Compliance:
    days: Sequence[OrderDay]
    per_dk: Decimal

    @property
    def excess_dk(self) -> Decimal | None:
        """None where no day can be judged: that is not the same as keeping the limit."""
        judged = [ZERO if day.excused else day.excess for day in self.days if day.excess is not None]
        return sum(judged, ZERO) if judged else None

    @property
    def pipeline_penalty(self) -> Decimal | None:
        return self.days[0].limit.pipeline_penalty

    @property
    def penalty(self) -> Decimal | None:
        excess = self.excess_dk
        return (
            None if excess is None else round_cents(order_penalty(excess, self.per_dk, self.pipeline_penalty))
        )

    @property
    def final(self) -> bool:
        return all(day.excess is not None and not day.running for day in self.days)


def compliance(actor: Actor, at: datetime, order: Order, rows: Sequence[BoardRow]) -> dict[int, Compliance]:
    """By agreement, over the days begun that belong to the order. A drill has none.

    The penalty is for the whole order, so an agent or shipper sees it only if it served all of those days.
    """
    if order.drill or not rows or at < order.from_at:
        return {}
    by_id = {row.agreement.pk: row for row in rows}
    span = Span(order.from_at.date() - 2 * DAY, min(at, order.until_at or at).date() + DAY)
    limits, facts = limits_by_day(by_id, span), facts_by_day(by_id, span)
    own: dict[int, list[tuple[DayFacts, DayLimit]]] = defaultdict(list)
    for pk, days in limits.items():
        for day in facts.get(pk, ()):
            limit = days.get(day.day)
            if limit and limit.order_id == order.pk and min(limit.hours_in_force()) <= at:
                own[pk].append((day, limit))
    unread = [(pk, limit) for pk, days in own.items() for day, limit in days if day.used is None]
    hours = use_by_hour({pk for pk, _ in unread}, min(it.starts_at for _, it in unread), at) if unread else {}
    book, served, found = tariff_book(), visible_spans(actor, by_id), {}
    for pk, pairs in own.items():
        covered = Span(pairs[0][0].day, pairs[-1][0].day)
        terms = book.nearest(by_id[pk].agreement.tariff_id, covered.first).curtailment
        if terms and any(visible.covers(covered) for visible in served.get(pk, ())):
            judged = [_judged(day, limit, hours.get(pk, {}), at) for day, limit in pairs]
            found[pk] = Compliance(judged, terms.penalty_per_dk)
    return found


def _judged(facts: DayFacts, limit: DayLimit, hours: Mapping[datetime, Decimal], at: datetime) -> OrderDay:
    rates = limit.hours_in_force()
    running = False
    if facts.limit and facts.burn is not None:
        excess = facts.limit.excess(facts.burn)
    elif (excess := limit.excess_dk) is None:
        read = {hour: rate for hour, rate in rates.items() if hour in hours}
        running = bool(read)
        excess = excess_on_hours(read, hours, facts.firm_daily_dk, len(limit.rates)) if read else None
    undecided = limit.undecided and (excess is None or running) and max(rates) + HOUR <= at
    return OrderDay(facts.day, limit, facts.burn, excess, running, facts.excused, undecided)
