"""Negotiated rates. One is known by its agreement and first day."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import date, datetime
from decimal import Decimal
from itertools import combinations

from django.db import transaction

from transport.actors import STAFF, Actor
from transport.agreements.limits import rate_problems
from transport.agreements.models import Agreement, NegotiatedRate
from transport.agreements.queries import agreements_named, rates_by_agreement
from transport.audit.operations import Event, audit
from transport.batches import Outcome
from transport.changes.operations import mark_changed
from transport.gas_day import Span
from transport.quantities import plain
from transport.refusals import NotFound, Problem, refuse_if_any
from transport.tables import IN_FORCE, lock
from transport.tariffs.queries import tariff_book

CAUSE = "A negotiated rate changed"


@dataclass(frozen=True, slots=True)
class RateRow:
    agreement: str
    start: date
    end: date
    rate_per_dk: Decimal


@transaction.atomic
def record_negotiated_rates(actor: Actor, at: datetime, rows: Sequence[RateRow]) -> Outcome:
    actor.require(*STAFF)
    lock("agreements")
    agreements = agreements_named(row.agreement for row in rows)
    by_agreement = rates_by_agreement([agreement.pk for agreement in agreements.values()])
    stored = {(pk, rate.start): rate for pk, rates in by_agreement.items() for rate in rates}
    refuse_if_any(list(_problems(rows, agreements, stored)))
    outcome, replaced, new = Outcome(), [], []
    spans: dict[int, Span] = {}
    for (pk, start), row in {(agreements[row.agreement.lower()].pk, row.start): row for row in rows}.items():
        old = stored.get((pk, start))
        if old and (old.end, old.rate_per_dk) == (row.end, row.rate_per_dk):
            outcome.unchanged += 1
            continue
        new.append(
            NegotiatedRate(
                agreement_id=pk, start=start, end=row.end, rate_per_dk=row.rate_per_dk, recorded_at=at
            )
        )
        replaced += [old.pk] if old else []
        so_far = spans.get(pk, new[-1].span)
        spans[pk] = Span(min(start, so_far.first), max(row.end, so_far.last, old.span.last if old else start))
    NegotiatedRate.objects.filter(pk__in=replaced).update(superseded_at=at)
    NegotiatedRate.objects.bulk_create(new, batch_size=2000)
    outcome.added, outcome.corrected = len(new) - len(replaced), len(replaced)
    mark_changed(at, CAUSE, spans)
    audit(actor, at, (_event("rate.negotiated", "Set", rate) for rate in new))
    return outcome


@transaction.atomic
def withdraw_negotiated_rate(actor: Actor, at: datetime, rate_id: int) -> NegotiatedRate:
    """Its days go back to the maximum rate."""
    actor.require(*STAFF)
    lock("agreements")
    rate = NegotiatedRate.objects.filter(IN_FORCE, pk=rate_id).first()
    if rate is None:
        raise NotFound
    rate.superseded_at = at
    rate.save()
    mark_changed(at, CAUSE, {rate.agreement_id: rate.span})
    audit(actor, at, _event("rate.withdrawn", "Withdrew", rate))
    return rate


def _event(action: str, verb: str, rate: NegotiatedRate) -> Event:
    summary = f"{verb} the negotiated rate of ${plain(rate.rate_per_dk)} a dk from {rate.start} to {rate.end}"
    return Event(action, summary, rate.agreement_id)


def _problems(
    rows: Sequence[RateRow],
    agreements: Mapping[str, Agreement],
    stored: Mapping[tuple[int, date], NegotiatedRate],
) -> Iterator[Problem]:
    book = tariff_book()
    runs: dict[int, dict[date, tuple[Span, int | None]]] = defaultdict(dict)
    for (pk, start), rate in stored.items():
        runs[pk][start] = (rate.span, None)
    for index, row in enumerate(rows):
        agreement, span = agreements.get(row.agreement.lower()), Span(row.start, row.end)
        if agreement is None:
            yield Problem(f"There is no agreement {row.agreement}.", "agreement", "not_found", index)
        elif row.end < row.start:
            yield Problem(f"The end, {row.end}, is before the start, {row.start}.", "end", index=index)
        elif not span.overlap(agreement.span):
            yield Problem(f"These days are outside the term of {agreement.number}.", "start", index=index)
        else:
            yield from rate_problems(book, agreement.tariff_id, span, row.rate_per_dk, index)
            _, twin = runs[agreement.pk].get(row.start, (None, None))
            if twin is not None and (rows[twin].end, rows[twin].rate_per_dk) != (row.end, row.rate_per_dk):
                yield Problem(
                    f"{agreement.number} has two different rates from {row.start}.",
                    "start",
                    "conflict",
                    index,
                )
            runs[agreement.pk][row.start] = (span, index)
    for own in runs.values():
        for one, other in combinations(own.values(), 2):
            (earlier, _), (later, blamed) = sorted(
                (one, other), key=lambda run: -1 if run[1] is None else run[1]
            )
            if earlier.overlap(later):
                message = (
                    f"This overlaps the rate from {earlier.first} to {earlier.last}. Negotiated rates "
                    "may not overlap."
                )
                yield Problem(message, "start", "conflict", blamed)
