"""The pipeline's reports of gas received for each agreement."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, datetime
from decimal import Decimal

from django.db import transaction

from transport.actors import Actor, Role
from transport.agreements.queries import agreements_named
from transport.audit.operations import Event, audit
from transport.batches import Outcome
from transport.changes.operations import mark_changed
from transport.gas_day import Span
from transport.nominations.models import Receipt
from transport.nominations.rules import covering, quantity_fault, term_fault
from transport.quantities import plain
from transport.refusals import Problem, refuse_if_any
from transport.tables import IN_FORCE, copy_rows, lock


@dataclass(frozen=True, slots=True)
class ReceiptRow:
    agreement: str
    gas_day: date
    dk: Decimal


@transaction.atomic
def record_receipts(actor: Actor, at: datetime, rows: Sequence[ReceiptRow]) -> Outcome:
    actor.require(Role.GAS_SUPPLY, Role.BILLING)
    reported = _checked(rows)
    if not reported:
        return Outcome()
    lock("receipts")
    days = [day for _, day in reported]
    stored = Receipt.objects.filter(
        IN_FORCE, agreement__in={pk for pk, _ in reported}, gas_day__range=(min(days), max(days))
    )
    was = {(row[0], row[1]): row[2:] for row in stored.values_list("agreement", "gas_day", "dk", "pk")}
    fresh = {key: dk for key, dk in reported.items() if key not in was or was[key][0] != dk}
    replaced = [was[key][1] for key in fresh if key in was]
    Receipt.objects.filter(pk__in=replaced).update(superseded_at=at)
    columns = ["agreement_id", "gas_day", "dk", "recorded_at"]
    copy_rows(Receipt, columns, ((pk, day, dk, at) for (pk, day), dk in fresh.items()))
    mark_changed(at, "The pipeline reported a receipt", covering((pk, Span(day, day)) for pk, day in fresh))
    outcome = Outcome(len(fresh) - len(replaced), len(replaced), len(rows) - len(fresh))
    if fresh:
        summary = f"Recorded pipeline receipts: {outcome.added} new, {outcome.corrected} corrected"
        audit(actor, at, Event("receipts.recorded", summary))
    return outcome


def _checked(rows: Sequence[ReceiptRow]) -> dict[tuple[int, date], Decimal]:
    agreements = agreements_named({row.agreement for row in rows})
    reported: dict[tuple[int, date], Decimal] = {}
    problems = []
    for index, row in enumerate(rows):
        agreement = agreements.get(row.agreement.lower())
        if agreement is None:
            problems.append(
                Problem(f"There is no agreement {row.agreement}.", "agreement", "not_found", index)
            )
        elif row.gas_day not in agreement.span:
            problems.append(Problem(term_fault(agreement.number, agreement.span), "gas_day", "term", index))
        elif fault := quantity_fault(row.dk):
            problems.append(Problem(fault, "dk", index=index))
        elif (first := reported.setdefault((agreement.pk, row.gas_day), row.dk)) != row.dk:
            message = f"An earlier row gives {plain(first)} dk for {agreement.number} on {row.gas_day}."
            problems.append(Problem(message, "dk", index=index))
    refuse_if_any(problems)
    return reported
