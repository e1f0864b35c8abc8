"""Orders from a file: whole gas days, and no notices for what is past."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import date, datetime
from decimal import Decimal

from django.db import transaction
from django.db.models import Max, Min
from django.db.models.functions import Lower

from transport.actors import Actor, Role
from transport.agreements.models import Agreement
from transport.agreements.queries import agreements_named, terms_during
from transport.batches import Outcome
from transport.curtailments.findings import check_penalty
from transport.curtailments.models import Order, PipelinePenalty, Restriction, Step, VersionLine
from transport.curtailments.operations import LOCK, MOST_NAME
from transport.curtailments.planning import check_dk
from transport.curtailments.standings import Scope, candidates
from transport.curtailments.versions import look_again, record_version, set_standing
from transport.facts import check_day, check_text
from transport.gas_day import Span
from transport.refusals import Problem, refuse_if_any
from transport.tables import IN_FORCE, lock
from transport.tariffs.queries import tariff_book
from transport.tariffs.rules import TariffBook


@dataclass(frozen=True, slots=True)
class OrderRow:
    order: str
    agreement: str
    begin: date
    end: date
    allowed_dk: Decimal
    pipeline_penalty: Decimal | None = None

    @property
    def key(self) -> tuple[str, str, date]:
        return self.order.lower(), self.agreement.lower(), self.begin

    @property
    def values(self) -> tuple[date, Decimal, Decimal | None]:
        return self.end, self.allowed_dk, self.pipeline_penalty


@transaction.atomic
def record_orders(actor: Actor, at: datetime, rows: Sequence[OrderRow]) -> Outcome:
    actor.require(Role.GAS_SUPPLY)
    lock(LOCK)
    book, agreements = tariff_book(), agreements_named(row.agreement for row in rows)
    named = Order.objects.alias(key=Lower("name")).filter(key__in={row.order.lower() for row in rows})
    orders = {order.name.lower(): order for order in named}
    distinct: dict[tuple[str, str, date], OrderRow] = {}
    problems: list[Problem] = []
    for index, row in enumerate(rows):
        problems += _problems(index, row, agreements.get(row.agreement.lower()), orders, book)
        if distinct.setdefault(row.key, row).values != row.values:
            message = "An earlier row gives other values for this order, agreement and first day."
            problems.append(Problem(message, "begin", "conflict", index))
    refuse_if_any(problems)

    outcome = Outcome(warnings=list(_warnings(rows)))
    by_order = defaultdict(list)
    for row in distinct.values():
        by_order[row.order.lower()].append(row)
    for key, own in by_order.items():
        order = orders.get(key) or Order.objects.create(name=own[0].order, from_file=True, from_at=at)
        _store(actor, at, order, [(row, agreements[row.agreement.lower()]) for row in own], book, outcome)
    outcome.unchanged = len(rows) - outcome.added - outcome.corrected
    return outcome


def _problems(
    index: int, row: OrderRow, agreement: Agreement | None, orders: Mapping[str, Order], book: TariffBook
) -> Iterator[Problem]:
    yield from check_text(row.order, "order", index, most=MOST_NAME)
    yield from check_dk(row.allowed_dk, "allowed_dk", index)
    yield from check_penalty(row.pipeline_penalty, "pipeline_penalty", index)
    yield from check_day(row.begin, "begin", index)
    yield from check_day(row.end, "end", index)
    order = orders.get(row.order.lower())
    if order and order.cancelled_at:
        yield Problem(f"{order} was cancelled. Give this order another name.", "order", index=index)
    elif order and not order.from_file:
        yield Problem(f"{order} is kept in the portal. Change it on its page.", "order", index=index)
    if row.end < row.begin:
        yield Problem("The end is before the first day.", "end", index=index)
    elif agreement is None:
        yield Problem(f"There is no agreement {row.agreement}.", "agreement", "not_found", index)
    elif not agreement.span.overlap(Span(row.begin, row.end)):
        yield Problem(f"{agreement} is not in service on any of these days.", "begin", index=index)
    elif not book.nearest(agreement.tariff_id, row.begin).curtailment:
        message = f"{agreement} takes firm service on {agreement.tariff_id}, which an order cannot curtail."
        yield Problem(message, "agreement", index=index)


def _warnings(rows: Sequence[OrderRow]) -> Iterator[Problem]:
    earlier: dict[tuple[str, str], list[OrderRow]] = defaultdict(list)
    for index, row in enumerate(rows):
        others = [other for other in earlier[row.key[:2]] if other.key != row.key]
        if any(Span(other.begin, other.end).overlap(Span(row.begin, row.end)) for other in others):
            yield Problem(
                "These days overlap an earlier row. The lower allowance applies.", "begin", index=index
            )
        if row.pipeline_penalty and any(other.pipeline_penalty for other in others):
            message = "An earlier row has a pipeline penalty for this order and agreement. The two are added."
            yield Problem(message, "pipeline_penalty", index=index)
        earlier[row.key[:2]].append(row)


def _store(
    actor: Actor,
    at: datetime,
    order: Order,
    rows: Sequence[tuple[OrderRow, Agreement]],
    book: TariffBook,
    outcome: Outcome,
) -> None:
    held = {(row.agreement_id, row.first_day): row for row in order.restrictions.filter(IN_FORCE)}
    fined = {(row.agreement_id, row.first_day): row for row in order.pipeline_penalties.filter(IN_FORCE)}
    restrictions, penalties, replaced, repriced, lines = [], [], [], [], []
    told = set()
    for row, agreement in rows:
        was, fine = held.get((agreement.pk, row.begin)), fined.get((agreement.pk, row.begin))
        same_limit = was and (was.last_day, was.allowed_dk) == (row.end, row.allowed_dk)
        same_fine = (fine and fine.amount) == row.pipeline_penalty
        if same_limit and same_fine:
            continue
        outcome.corrected += bool(was)
        outcome.added += not was
        clock = book.clock(agreement.tariff_id)
        shared = {"order": order, "agreement": agreement, "first_day": row.begin, "recorded_at": at}
        if not same_limit:
            times = {"from_at": clock.start(row.begin), "until_at": clock.end(row.end), "last_day": row.end}
            restrictions.append(Restriction(allowed_dk=row.allowed_dk, **times, **shared))
            replaced += [was.pk] if was else []
            if clock.end(max(row.end, (was and was.last_day) or row.end)) > at:
                told.add(agreement.pk)
        if not same_fine:
            repriced += [fine.pk] if fine else []
            if row.pipeline_penalty is not None:
                penalties.append(PipelinePenalty(amount=row.pipeline_penalty, **shared))
        lines.append(
            VersionLine(agreement=agreement, allowed_dk=row.allowed_dk, why=f"{row.begin} to {row.end}")
        )
    if not lines:
        return
    Restriction.objects.filter(pk__in=replaced).update(superseded_at=at)
    PipelinePenalty.objects.filter(pk__in=repriced).update(superseded_at=at)
    _note_standings(at, order, [row for row in restrictions if row.until_at and row.until_at > at])
    Restriction.objects.bulk_create(restrictions, batch_size=2000)
    PipelinePenalty.objects.bulk_create(penalties, batch_size=2000)

    times = order.restrictions.filter(IN_FORCE).aggregate(first=Min("from_at"), last=Max("until_at"))
    order.from_at, order.until_at = times["first"], times["last"]
    # A penalty is compared over the whole order, so any change reaches all of its days, old and new.
    days = Span(**order.restrictions.aggregate(first=Min("first_day"), last=Max("last_day")))
    ids = {line.agreement_id for line in lines}
    points = terms_during(days).filter(agreement__in=ids, receipt_point__isnull=False)
    order.points.add(*set(points.values_list("receipt_point", flat=True)))
    look_again(at, order, dict.fromkeys(ids, days))
    effective_at = max(at, order.from_at) if told else order.from_at
    record_version(
        actor, at, order, Step.LOADED, effective_at=effective_at, lines=lines, told=told, shortfall_dk=None
    )


def _note_standings(at: datetime, order: Order, coming: Sequence[Restriction]) -> None:
    """An order that is not over can be deepened or restored in part, which needs to know what it cut."""
    if coming:
        start = max(at, min(row.from_at for row in coming))
        found = candidates(Scope(agreement_ids={row.agreement_id for row in coming}), start, order)
        standings = {one.agreement.pk: one.standing for one in found}
        for row in coming:
            if row.agreement_id in standings:
                set_standing(row, standings[row.agreement_id])
