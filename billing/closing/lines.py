"""A month's lines as they are owed: issued ones where there are any, and otherwise the draft's."""

from datetime import date
from typing import Any

from django.db.models import BigIntegerField, Case, F, QuerySet, Value, When

from billing.charges.bill import Line
from billing.issued.queries import billed_lines
from billing.statements.queries import visible_lines
from transport.actors import Actor


def owed_lines(actor: Actor, month: date, agreement: str | None = None) -> QuerySet[Any, dict[str, Any]]:
    """Each has a line's fields, the agreement's `number`, a `status` and its `document`'s number."""
    drafted = visible_lines(actor, month).filter(draft__issued_total=None)
    drafts = drafted.annotate(
        number=F("draft__agreement__number"),
        status=F("draft__status"),
        document=Value(None, BigIntegerField()),
    )
    issued = billed_lines(actor, month).annotate(
        number=F("statement__agreement__number"),
        status=Case(When(statement__revision=0, then=Value("issued")), default=Value("correction")),
        document=F("statement_id"),
    )
    first, second = (
        (lines.filter(number__iexact=agreement) if agreement else lines)
        .order_by()
        .values(*Line._fields, "position", "number", "status", "document")
        for lines in (issued, drafts)
    )
    return first.union(second, all=True).order_by("number", "document", "position")
