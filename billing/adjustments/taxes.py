"""Local taxes, which apply only inside the community that levies them (Rate 100 V.14)."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date, datetime
from decimal import Decimal

from django.db import transaction

from billing.adjustments.models import LocalTax
from transport.actors import Actor, Role
from transport.audit.operations import Event, audit
from transport.batches import Outcome
from transport.facts import check_day, check_number, check_text, store_facts
from transport.gas_day import Span
from transport.quantities import plain
from transport.refusals import NotFound, Problem, refuse_if_any
from transport.tables import IN_FORCE, lock
from transport.weather.operations import mark_communities_changed


@dataclass(frozen=True, slots=True)
class TaxRow:
    community: str
    name: str
    percent: Decimal
    start: date
    end: date | None = None


@transaction.atomic
def record_taxes(actor: Actor, at: datetime, rows: Sequence[TaxRow]) -> Outcome:
    actor.require(Role.BILLING)
    refuse_if_any([problem for index, row in enumerate(rows) for problem in _check(row, index)])
    lock("local taxes")
    facts = [
        LocalTax(
            community=row.community.strip(),
            name=row.name.strip(),
            percent=row.percent,
            start=row.start,
            end=row.end,
        )
        for row in rows
    ]
    outcome, changed = store_facts(
        at,
        facts,
        LocalTax.objects.filter(IN_FORCE),
        lambda tax: (tax.community.lower(), tax.name.lower(), tax.start),
        ["percent", "end"],
    )
    audit(actor, at, [Event("tax.recorded", f"Recorded {_named(tax)}") for tax in changed])
    _mark(at, changed)
    return outcome


@transaction.atomic
def withdraw_tax(actor: Actor, at: datetime, tax_id: int) -> None:
    """For one entered by mistake. A tax that was repealed gets an end instead."""
    actor.require(Role.BILLING)
    lock("local taxes")
    tax = LocalTax.objects.filter(IN_FORCE, pk=tax_id).first()
    if tax is None:
        raise NotFound("That tax is no longer in force.")
    tax.superseded_at = at
    tax.save(update_fields=["superseded_at"])
    audit(actor, at, Event("tax.withdrawn", f"Withdrew {_named(tax)}"))
    _mark(at, [tax])


def _check(row: TaxRow, index: int) -> Iterator[Problem]:
    yield from check_text(row.community, "community", index)
    yield from check_text(row.name, "name", index)
    yield from check_number(row.percent, "percent", index, least=0, most=100, places=4)
    yield from check_day(row.start, "start", index)
    yield from check_day(row.end, "end", index)
    if row.end and row.end < row.start:
        yield Problem("The end is before the start.", "end", index=index)


def _named(tax: LocalTax) -> str:
    return f"{tax.name} of {plain(tax.percent)}% in {tax.community} from {tax.start}"


def _mark(at: datetime, taxes: Sequence[LocalTax]) -> None:
    if taxes:
        span = Span.of(min(tax.start for tax in taxes), None)
        mark_communities_changed(at, "A local tax changed", {tax.community for tax in taxes}, span)
