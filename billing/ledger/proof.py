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
from itertools import product
from operator import attrgetter

from django.db.models import Sum

from billing.issued.models import Effect, Statement, StatementLine
from billing.statements.models import PRICED, Draft, DraftLine
from transport.actors import Actor
from transport.agreements.queries import terms_during
from transport.balancing.totals import flows
from transport.gas_day import Span, month_span
from transport.prepared import all_rows
from transport.quantities import ZERO
from transport.refusals import Forbidden
from transport.tables import among
from transport.tariffs.queries import tariff_book

FIGURES = ("received", "supplied", "firm", "used", "cashed_out", "agreements", "incomplete", "differing")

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
    terms = terms_during(span).order_by()
    for pk, number, tariff, point in terms.values_list(
        "agreement", "agreement__number", "agreement__tariff", "receipt_point__name"
    ):
        points[pk, number, tariff].add(point or "No receipt point")
    tariffs = {code for code in {key[2] for key in points} if book.nearest(code, month).is_transportation}
    ends = {tariff: min(span.last, book.clock(tariff).last_completed(at)) for tariff in tariffs}
    by_last_day: dict[date, dict[int, Proof]] = defaultdict(dict)
    for (pk, number, tariff), names in points.items():
        name = " and ".join(sorted(names))
        if tariff in ends and (receipt_point is None or name.lower() == receipt_point.lower()):
            by_last_day[ends[tariff]][pk] = Proof(name, number, pk)
    proofs = [
        proof
        for last, rows in by_last_day.items()
        if last >= span.first
        for proof in _filled(rows, month, Span(span.first, last))
    ]
    return sorted(proofs, key=lambda proof: (not proof.differing, not proof.incomplete, proof.agreement))


def by_point(proofs: Iterable[Proof]) -> list[Proof]:
    at_point = defaultdict(list)
    for proof in proofs:
        at_point[proof.receipt_point].append(proof)
    totals = [Proof(name) for name in sorted(at_point)]
    for total, figure in product(totals, FIGURES):
        setattr(total, figure, sum(map(attrgetter(figure), at_point[total.receipt_point])))
    return totals


def _filled(proofs: dict[int, Proof], month: date, days: Span) -> list[Proof]:
    statements = Statement.objects.filter(among("agreement", proofs), month=month)
    issued = set(statements.values_list("agreement", flat=True))
    drafts = Draft.objects.filter(among("agreement", proofs.keys() - issued), month=month, status__in=PRICED)
    priced = issued | set(drafts.values_list("agreement", flat=True))
    issued_lines = StatementLine.objects.filter(statement__in=statements).exclude(effect=Effect.KEPT)
    for lines in (
        issued_lines.values_list("statement__agreement", "charge"),
        DraftLine.objects.filter(draft__in=drafts).values_list("draft__agreement", "charge"),
    ):
        for pk, charge, dk in all_rows(lines.filter(charge__in=_BILLED).annotate(Sum("dk"))):
            name, sign = _BILLED[charge]
            setattr(proofs[pk], name, getattr(proofs[pk], name) + sign * dk)
    served = flows(proofs, days)
    for pk, flow in served.items():
        proof = proofs[pk]
        proof.received, proof.used = flow.received, flow.used
        proof.incomplete = int(pk not in priced or flow.unread_days > 0)
        proof.differing = int(not proof.incomplete and proof.difference != 0)
    return [proofs[pk] for pk in served]
