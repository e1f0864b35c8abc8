"""What an issued document and the preview of its correction have in common."""

from collections.abc import Sequence
from datetime import date
from decimal import Decimal

from django.urls import reverse

from billing.closing.queries import CorrectionDue
from billing.issued.models import Statement
from billing.issued.rules import ChangedInput, Difference
from billing.statements.models import Draft
from portal.documents.wording import figures
from portal.pages.kit import Badge, Block, Card, Column, Include, Row, Table, Text
from portal.pages.kit.navigation import Entry
from portal.templatetags.figures import day, dollars
from transport.actors import Actor, Role
from transport.quantities import counted

SOON = 14  # days


def document_url(statement: Statement) -> str:
    return reverse("closing:statement", args=[statement.number])


def preview_url(draft: Draft) -> str:
    return reverse("closing:preview", args=[draft.agreement_id, draft.month])


def month_tabs(actor: Actor, documents: Sequence[Statement], draft: Draft | None, path: str) -> list[Entry]:
    links = [(str(one), document_url(one)) for one in documents]
    if draft and draft.out_of_date_at and actor.has(Role.BILLING):
        links.append(("Next correction", preview_url(draft)))
    return [Entry(label, url, url == path) for label, url in links] if len(links) > 1 else []


def clocks(due: CorrectionDue) -> str:
    text = f"The change was found on {day(due.found_on)}, so its correction is due by {day(due.correct_by)}."
    if due.revise_by:
        text += f" After a meter test the revised statement is due in 30 days, by {day(due.revise_by)}."
    return text


def time_left(due: CorrectionDue, today: date) -> Badge:
    days = (due.due_on - today).days
    size = counted(abs(days), "day")
    if days < 0:
        return Badge(f"{size} overdue", "bad")
    return Badge(f"{size} left" if days else "Due today", "warn" if days <= SOON else "neutral")


def correction_blocks(
    differences: Sequence[Difference],
    was: Decimal,
    now: Decimal,
    causes: Sequence[str],
    changed: Sequence[ChangedInput],
) -> list[Block]:
    def charge(one: Difference) -> Include:
        return Include(
            "closing/charge.html", {"label": one.label, "was": figures(one.was), "now": figures(one.now)}
        )

    columns = [
        Column("Charge", charge),
        Column("Was", "was.amount", dollars),
        Column("Now", "now.amount", dollars),
        Column("Difference", "amount", dollars),
    ]
    total = ["The whole month", dollars(was), dollars(now), dollars(now - was)]
    why: list[Block] = [Card("Cause", [Text(f"{cause.rstrip('.')}.") for cause in causes])] if causes else []
    if changed:
        sides = [Column("Was", "was", numeric=True), Column("Now", "now", numeric=True)]
        why.append(
            Card(
                "Figures that changed",
                Table("Figures that changed", [Column("Figure", "what"), *sides], changed),
            )
        )
    table = Table(
        "Charges that changed", columns, differences, total=total, empty="No charge differs.", stacked=True
    )
    return [Card("Charges that changed", table), Row(why)]
