from collections import defaultdict
from collections.abc import Collection
from datetime import date

from django.db.models import QuerySet

from billing.issued.models import Effect, Statement, StatementLine, reference_of
from billing.issued.rules import Entry
from billing.statements.contents import as_line
from transport.actors import Actor
from transport.agreements.access import restrict
from transport.refusals import NotFound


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


def billed_lines(actor: Actor, month: date) -> QuerySet[StatementLine]:
    """The lines of the month's statements and corrections that add up to what is owed."""
    lines = StatementLine.objects.filter(statement__month=month).exclude(effect=Effect.KEPT)
    return restrict(
        lines, actor, "statement__first_day", "statement__last_day", agreement="statement__agreement"
    )
