"""The month's gas, proved by receipt point.

Receipts and use come from the reports, nominations and reads in force now. Gas sold and gas cashed out
come from the lines billed. Neither side is worked out from the other, so a late read, a statement that
is missing or a fault in pricing shows as a difference.
"""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date, datetime
from decimal import Decimal

from django.db.models import Sum

from billing.issued.models import Effect, Statement, StatementLine
from billing.statements.models import PRICED, Draft, DraftLine
from transport.actors import Actor
from transport.agreements.queries import terms_during
from transport.balancing.queries import facts_by_day
from transport.chunks import batched
from transport.gas_day import Span, month_span
from transport.quantities import ZERO
from transport.refusals import Forbidden
from transport.tariffs.queries import tariff_book

BATCH = 500
FIGURES = ("received", "supplied", "firm", "used", "cashed_out")

# Each charge's quantity, with its sign. Gas that the utility bought is positive.
_BILLED = {
    "supplied-gas": ("supplied", 1),
    "replacement-gas": ("supplied", 1),
    "firm-gas": ("firm", 1),
    "undertake": ("cashed_out", 1),
    "daily-undertake": ("cashed_out", 1),
    "overtake": ("cashed_out", -1),
    "daily-overtake": ("cashed_out", -1),
}


@dataclass(slots=True)
class Proof:
    """Of one agreement, or with no `agreement` of all at the point."""

    receipt_point: str  # an agreement that moved in the month names both, since its bill is not split
    agreement: str | None = None
    agreement_id: int | None = None
    received: Decimal = ZERO
    supplied: Decimal = ZERO
    firm: Decimal = ZERO
    used: Decimal = ZERO
    cashed_out: Decimal = ZERO
    agreements: int = 1
    incomplete: int = 0  # agreements with a day unread, or with no priced statement
    differing: int = 0  # counted, because two agreements' differences can cancel

    @property
    def left_over(self) -> Decimal:
        return self.received + self.supplied + self.firm - self.used

    @property
    def difference(self) -> Decimal:
        return self.left_over - self.cashed_out

    @property
    def status(self) -> str:
        return "differs" if self.differing else "incomplete" if self.incomplete else "proved"


def prove_agreements(
    actor: Actor, at: datetime, month: date, receipt_point: str | None = None
) -> list[Proof]:
    """Each transportation agreement's completed gas days of the month."""
    if not actor.is_staff:
        raise Forbidden
    span, book = month_span(month), tariff_book()
    points: dict[tuple[int, str, str], set[str]] = defaultdict(set)
    terms = terms_during(span).order_by("agreement__number")
    for pk, number, tariff, point in terms.values_list(
        "agreement", "agreement__number", "agreement__tariff", "receipt_point__name"
    ):
        points[pk, number, tariff].add(point or "No receipt point")
    by_tariff = defaultdict(list)
    for (pk, number, tariff), names in points.items():
        name = " and ".join(sorted(names))
        if receipt_point is None or name.lower() == receipt_point.lower():
            by_tariff[tariff].append(Proof(name, number, pk))
    proofs = []
    for tariff, rows in by_tariff.items():
        days = Span(span.first, min(span.last, book.clock(tariff).last_completed(at)))
        if days.days and book.nearest(tariff, month).is_transportation:
            for batch in batched(rows, BATCH):
                proofs += _filled({row.agreement_id or 0: row for row in batch}, month, days)
    return sorted(proofs, key=lambda proof: (not proof.differing, not proof.incomplete, proof.agreement))


def by_point(proofs: Iterable[Proof]) -> list[Proof]:
    totals: dict[str, Proof] = {}
    for proof in proofs:
        total = totals.setdefault(proof.receipt_point, Proof(proof.receipt_point, agreements=0))
        for name in (*FIGURES, "agreements", "incomplete", "differing"):
            setattr(total, name, getattr(total, name) + getattr(proof, name))
    return [totals[name] for name in sorted(totals)]


def _filled(proofs: dict[int, Proof], month: date, days: Span) -> list[Proof]:
    issued = set(
        Statement.objects.filter(month=month, agreement__in=proofs).values_list("agreement", flat=True)
    )
    drafts = Draft.objects.filter(month=month, agreement__in=proofs.keys() - issued, status__in=PRICED)
    priced = issued | set(drafts.values_list("agreement", flat=True))
    issued_lines = StatementLine.objects.filter(statement__month=month, statement__agreement__in=issued)
    for lines in (
        issued_lines.exclude(effect=Effect.KEPT).values_list("statement__agreement", "charge"),
        DraftLine.objects.filter(draft__in=drafts).values_list("draft__agreement", "charge"),
    ):
        for pk, charge, dk in lines.filter(charge__in=_BILLED).annotate(Sum("dk")):
            name, sign = _BILLED[charge]
            setattr(proofs[pk], name, getattr(proofs[pk], name) + sign * dk)
    served = facts_by_day(proofs, days)
    for pk, facts in served.items():
        proof, reads = proofs[pk], [day.used for day in facts if day.used is not None]
        proof.received, proof.used = sum((day.received for day in facts), ZERO), sum(reads, ZERO)
        proof.incomplete = int(pk not in priced or len(reads) < len(facts))
        proof.differing = int(not proof.incomplete and proof.difference != 0)
    return [proofs[pk] for pk in served]
