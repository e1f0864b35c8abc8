from collections import defaultdict
from collections.abc import Collection
from datetime import date
from typing import Any

from django.core.cache import caches
from django.db.models import Count, Max, Min, OuterRef, Q, QuerySet, Subquery, Sum
from django.db.models.functions import Coalesce

from billing.issued.models import Effect, Statement, StatementLine, reference_of
from billing.issued.rules import Entry
from billing.statements.contents import as_line
from transport.actors import Actor
from transport.agreements.access import restrict
from transport.quantities import ZERO
from transport.refusals import NotFound

CASH_OUT = ("undertake", "overtake", "daily-undertake", "daily-overtake", "balancing")
PASSED_ON = ("curtailment-penalty", "pipeline-charge")


def visible_statements(actor: Actor) -> QuerySet[Statement]:
    """An agent or shipper sees a document only if it served every day of it."""
    statements = Statement.objects.select_related("agreement__customer").defer("snapshot")
    return restrict(statements, actor, "first_day", "last_day").order_by("-number")


def get_statement(actor: Actor, number: int) -> Statement:
    statement = visible_statements(actor).filter(number=number).first()
    if statement is None:
        raise NotFound(f"There is no statement {reference_of(number)}.")
    return statement


def documents_of(actor: Actor, agreement_id: int, month: date) -> list[Statement]:
    """The statement, then its corrections."""
    return list(visible_statements(actor).filter(agreement=agreement_id, month=month).order_by("revision"))


def latest_statements(month: date, agreement_ids: Collection[int]) -> dict[int, Statement]:
    """By agreement: the last document issued for the month."""
    statements = Statement.objects.filter(month=month, agreement__in=agreement_ids)
    latest = statements.defer("snapshot", "heading", "account").order_by("agreement_id", "-revision")
    return {one.agreement_id: one for one in latest.distinct("agreement_id")}


def entries_of(numbers: Collection[int]) -> dict[int, list[Entry]]:
    found: dict[int, list[Entry]] = defaultdict(list)
    for row in StatementLine.objects.filter(statement__in=numbers).order_by("statement_id", "position"):
        found[row.statement_id].append(Entry(row.effect, as_line(row)))
    return found


def with_balancing_costs(statements: QuerySet[Statement]) -> QuerySet[Statement]:
    """Adds the parts of each amount that scheduling decides: `cash_out`, and `passed_on` with penalties."""

    def part(charges: Collection[str]) -> Coalesce:
        lines = StatementLine.objects.filter(statement=OuterRef("number"), charge__in=charges)
        sums = lines.exclude(effect=Effect.KEPT).values("statement").annotate(sum=Sum("amount"))
        return Coalesce(Subquery(sums.values("sum")), ZERO)

    return statements.annotate(cash_out=part(CASH_OUT), passed_on=part(PASSED_ON))


def month_totals(actor: Actor, month: date) -> dict[str, Any]:
    """Counts of the month's documents, what they `billed`, and the same two parts of that."""
    totals = (
        visible_statements(actor)
        .filter(month=month)
        .aggregate(
            customers=Count("agreement__customer", distinct=True),
            agreements=Count("agreement", distinct=True),
            corrections=Count("number", filter=Q(revision__gt=0)),
            billed=Sum("amount", default=ZERO),
            first=Min("number", default=0),
            last=Max("number", default=0),
        )
    )
    numbers = totals["first"], totals["last"]
    if not actor.is_staff:
        return totals | _parts(actor, month, numbers)
    # Lines never change, and any further document of the month would have a higher number.
    kept: Any = caches["local"].get_or_set(
        f"parts:{month}:{numbers[1]}", lambda: _parts(actor, month, numbers)
    )
    return totals | kept


def _parts(actor: Actor, month: date, numbers: tuple[int, int]) -> dict[str, Any]:
    # The range says nothing new, but lets PostgreSQL read the lines in one sweep.
    lines = billed_lines(actor, month).filter(
        statement__number__range=numbers, charge__in=(*CASH_OUT, *PASSED_ON)
    )
    return lines.aggregate(
        cash_out=Sum("amount", filter=Q(charge__in=CASH_OUT), default=ZERO),
        passed_on=Sum("amount", filter=Q(charge__in=PASSED_ON), default=ZERO),
    )


def billed_lines(actor: Actor, month: date) -> QuerySet[StatementLine]:
    """The lines of the month's statements and corrections that add up to what is owed."""
    lines = StatementLine.objects.filter(statement__month=month).exclude(effect=Effect.KEPT)
    return restrict(
        lines, actor, "statement__first_day", "statement__last_day", agreement="statement__agreement"
    )
