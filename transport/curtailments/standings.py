"""Where each interruptible agreement stands on a gas day: its priority, and the gas that it has flowing."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from datetime import date, datetime
from decimal import Decimal

from django.db.models import Q

from transport.agreements.models import Agreement, Terms
from transport.agreements.queries import on_day, rates_by_agreement, terms_during
from transport.curtailments.models import Order, Restriction
from transport.curtailments.queries import holding_at, limits_by_day
from transport.curtailments.rules import DAYS_FOR_EXPECTED_USE, Standing, expected_use, priority_of
from transport.gas_day import DAY, Span
from transport.metering.queries import use_by_day
from transport.nominations.queries import NO_SCHEDULE, scheduled_by_day
from transport.quantities import ZERO
from transport.tariffs.queries import tariff_book
from transport.tariffs.schema import TariffVersion

YEAR = 365


@dataclass(frozen=True, slots=True)
class Scope:
    """Receipt points, a whole state, or named agreements."""

    point_ids: Collection[int] = ()
    state: str = ""
    agreement_ids: Collection[int] = ()


@dataclass(frozen=True, slots=True)
class Candidate:
    agreement: Agreement
    standing: Standing
    gas_day: date
    sales: bool = False
    unknown: bool = False  # a sales customer with no day read, which takes no share
    limit_dk: Decimal | None = None  # under the order in hand


def candidates(scope: Scope, when: date | datetime, order: Order | None = None) -> list[Candidate]:
    """By number. What other orders have cut is not there to cut again."""
    found = []
    for day, served in _interruptible(scope, when).items():
        found += _on_day(served, day, when, order)
    return sorted(found, key=lambda candidate: candidate.agreement.number)


def standing_under(restriction: Restriction) -> Standing:
    """Where an agreement stands while it burns what the restriction allows."""
    taken = max(ZERO, (restriction.scheduled_dk or ZERO) - restriction.allowed_dk)
    imbalance = restriction.imbalance_dk or ZERO
    return Standing(
        agreement=restriction.agreement.number,
        priority=restriction.priority or priority_of(large=False, discounted=False),
        rate=restriction.rate_per_dk,
        flowing_dk=restriction.allowed_dk,
        imbalance_dk=max(ZERO, imbalance - taken),
        cut_dk=taken,
        imbalance_cut_dk=min(imbalance, taken),
    )


def own_limits(order: Order, at: datetime) -> dict[int, Restriction]:
    """The order's strictest restriction on each agreement at an instant."""
    rows = order.restrictions.filter(holding_at(at)).select_related("agreement__customer")
    return {row.agreement_id: row for row in rows.order_by("-allowed_dk")}


Served = Sequence[tuple[Terms, TariffVersion]]


def _interruptible(scope: Scope, when: date | datetime) -> Mapping[date, Served]:
    """Tariffs keep their own clocks, so one instant can fall in two gas days."""
    book = tariff_book()
    days = {
        code: book.clock(code).day_of(when) if isinstance(when, datetime) else when for code in book.codes
    }
    found = {}
    for day in set(days.values()):
        versions = {v.code: v for v in book.in_force(day) if v.curtailment and days[v.code] == day}
        in_state = [code for code, version in versions.items() if version.state == scope.state]
        named = Q(receipt_point__in=scope.point_ids) | Q(agreement__in=scope.agreement_ids)
        rows = terms_during(Span(day, day)).filter(agreement__tariff__in=versions)
        rows = rows.filter(named | Q(agreement__tariff__in=in_state)).select_related("agreement__customer")
        found[day] = [(terms, versions[terms.agreement.tariff_id]) for terms in rows]
    return found


def _on_day(served: Served, day: date, when: date | datetime, order: Order | None) -> list[Candidate]:
    ids, span = [terms.agreement_id for terms, _ in served], Span(day, day)
    schedules, rates = scheduled_by_day(ids, span), rates_by_agreement(ids, span)
    history = _days_read(served, day)
    wanted = {}
    for terms, version in served:
        pk = terms.agreement_id
        if version.is_transportation:
            wanted[pk] = schedules[pk].get(day, NO_SCHEDULE).confirmed
        else:
            wanted[pk] = expected_use(history[pk], terms.firm_daily_dk or ZERO) if history[pk] else ZERO
    own = own_limits(order, when) if order and isinstance(when, datetime) else {}
    flowing = _after_orders(wanted, when, own)
    found = []
    for terms, version in served:
        pk, sales = terms.agreement_id, not version.is_transportation
        negotiated = on_day(rates.get(pk, ()), day)
        rate = negotiated.rate_per_dk if negotiated else None
        if rate is not None and (version.max_rate is None or rate >= version.max_rate):
            rate = None
        days_read = history.get(pk) or [wanted[pk]]
        assert version.curtailment
        large = version.curtailment.is_large(sum(days_read, ZERO) * YEAR / len(days_read))
        marked = schedules[pk].get(day, NO_SCHEDULE).imbalance_dk
        before = standing_under(own[pk]) if pk in own else None
        standing = Standing(
            agreement=terms.agreement.number,
            priority=priority_of(large=large, discounted=rate is not None),
            rate=rate,
            flowing_dk=flowing[pk],
            imbalance_dk=max(ZERO, marked - (wanted[pk] - flowing[pk])),
            cut_dk=before.cut_dk if before else ZERO,
            imbalance_cut_dk=before.imbalance_cut_dk if before else ZERO,
        )
        limit = own[pk].allowed_dk if pk in own else None
        found.append(Candidate(terms.agreement, standing, day, sales, sales and not history[pk], limit))
    return found


def _after_orders(
    wanted: Mapping[int, Decimal], when: date | datetime, own: Mapping[int, Restriction]
) -> dict[int, Decimal]:
    flowing = dict(wanted)
    if isinstance(when, datetime):
        binding = Restriction.objects.filter(holding_at(when), agreement__in=wanted, order__drill=False)
        for row in (*binding, *own.values()):
            if row.agreement_id in flowing:
                flowing[row.agreement_id] = min(flowing[row.agreement_id], row.allowed_dk)
    else:
        for pk, days in limits_by_day(wanted, Span(when, when), judged=False).items():
            flowing[pk] = days[when].scheduled(wanted[pk])
    return flowing


def _days_read(served: Served, day: date) -> dict[int, list[Decimal]]:
    """Use before `day`, oldest first: a sales customer's last days, and a year where size goes by use."""

    def read(ids: Collection[int], first: date) -> dict[int, list[Decimal]]:
        use = use_by_day(ids, Span(first, day - DAY), flags=False) if ids else {}
        return {pk: [it.dk for _, it in sorted(use.get(pk, {}).items())] for pk in ids}

    sales = {terms.agreement_id: terms.agreement for terms, v in served if not v.is_transportation}
    found = read(sales, day - 2 * DAYS_FOR_EXPECTED_USE * DAY)
    if short := [pk for pk in sales if len(found[pk]) < DAYS_FOR_EXPECTED_USE]:
        found |= read(short, min(day - DAY, *(sales[pk].start for pk in short)))
    by_use = [t.agreement_id for t, v in served if v.curtailment and v.curtailment.size == "by-use"]
    return found | read(by_use, day - YEAR * DAY)
