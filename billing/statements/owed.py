"""Turns marks of changed facts into the agreements and months that must be settled again."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from datetime import date, datetime
from typing import NamedTuple

from django.db import transaction
from django.db.models import Max, Min, Value
from django.db.models.functions import Coalesce

from billing.adjustments.queries import charges_during, sharers
from billing.statements.models import OpenMonth, Owed
from transport.agreements.models import Agreement, Terms
from transport.agreements.queries import overlapping
from transport.changes.models import Change
from transport.curtailments.models import Restriction
from transport.gas_day import LATEST_DAY, Span, month_of, month_span
from transport.tables import IN_FORCE, among, copy_rows, lock

# Customers read causes, so this one names nobody.
NEIGHBOUR = "A share of a pipeline charge changed with the gas of others at the receipt point"


class Mark(NamedTuple):
    agreement: int | None
    span: Span
    cause: str
    certain: bool  # the agreement's own fact, and not one that merely might reach it


@transaction.atomic
def spread_changes(at: datetime) -> None:
    """Only marks that this transaction has read are removed, so one that commits meanwhile is kept."""
    lock("changes")
    rows = list(Change.objects.order_by("pk").values_list("pk", "agreement", "first", "last", "cause"))
    if not rows:
        return
    Change.objects.filter(among("pk", [row[0] for row in rows])).delete()
    open_months([month_of(at.date())])
    months = [
        month_span(month) for month in OpenMonth.objects.order_by("month").values_list("month", flat=True)
    ]
    marks = [Mark(pk, Span(first, last), cause, pk is not None) for _, pk, first, last, cause in rows]
    own = [mark for mark in marks if mark.certain]
    marks += [*_neighbours(own, Span(months[0].first, months[-1].last)), *_later_months(own)]
    owed = ((pk, month.first, *causes) for month in months for pk, causes in _causes_in(month, marks).items())
    copy_rows(Owed, ["agreement_id", "month", "causes", "possible_causes"], list(owed))


def open_months(months: Collection[date]) -> None:
    OpenMonth.objects.bulk_create([OpenMonth(month=month) for month in sorted(months)], ignore_conflicts=True)


def in_service(month: date) -> list[int]:
    return list(Agreement.objects.filter(overlapping(month_span(month))).values_list("pk", flat=True))


def _causes_in(month: Span, marks: Sequence[Mark]) -> dict[int, tuple[list[str], list[str]]]:
    touching = [mark for mark in marks if mark.span.first <= month.last and month.first <= mark.span.last]
    general = list(dict.fromkeys(mark.cause for mark in touching if mark.agreement is None))
    found: dict[int, tuple[list[str], list[str]]] = defaultdict(lambda: ([], list(general)))
    if general:
        found.update({pk: ([], list(general)) for pk in in_service(month.first)})
    for mark in touching:
        if mark.agreement is not None:
            causes = found[mark.agreement][0 if mark.certain else 1]
            if mark.cause not in causes:
                causes.append(mark.cause)
    return found


def _spans_by_agreement(marks: Sequence[Mark]) -> dict[int | None, list[Span]]:
    spans = defaultdict(list)
    for mark in marks:
        spans[mark.agreement].append(mark.span)
    return dict(spans)


def _neighbours(marks: Sequence[Mark], settled: Span) -> Iterator[Mark]:
    """One agreement's gas moves the shares of all who share a pipeline charge with it."""
    if not marks:
        return
    days = Span(min(mark.span.first for mark in marks), max(mark.span.last for mark in marks))
    charges = list(charges_during(days).filter(gas_day__range=(settled.first, settled.last)))
    if not charges:
        return
    spans = _spans_by_agreement(marks)
    # Superseded terms too: an agreement that was moved away no longer shares what it did.
    terms = Terms.objects.filter(
        among("agreement", filter(None, spans)), receipt_point__in={one.receipt_point_id for one in charges}
    )
    changed_at = defaultdict(set)
    for point, pk in terms.values_list("receipt_point", "agreement"):
        changed_at[point].update(spans[pk])
    moved = [one for one in charges if any(one.gas_day in span for span in changed_at[one.receipt_point_id])]
    members = sharers(moved)
    for pk, month in {(pk, month_of(one.gas_day)) for one in moved for pk in members[one.pk]}:
        if pk not in spans or not any(span.overlap(month_span(month)) for span in spans[pk]):
            yield Mark(pk, month_span(month), NEIGHBOUR, False)


def _later_months(marks: Sequence[Mark]) -> Iterator[Mark]:
    """An order's penalty is billed to date, so a change in one of its months reaches the later ones."""
    restrictions = Restriction.objects.filter(
        IN_FORCE, among("agreement", filter(None, {mark.agreement for mark in marks}))
    )
    orders = restrictions.values_list("agreement", "order").annotate(
        first=Min("first_day"), last=Max(Coalesce("last_day", Value(LATEST_DAY)))
    )
    long_orders = defaultdict(list)
    for pk, _, first, last in orders:
        if month_of(first) != month_of(last):
            long_orders[pk].append(Span(first, last))
    for mark in marks:
        for order in long_orders.get(mark.agreement, ()):
            if order.first <= mark.span.last < order.last:
                yield Mark(mark.agreement, Span(mark.span.last, order.last), mark.cause, False)
