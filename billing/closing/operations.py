"""Closing a month. The request is stored as batches, and each batch is issued whole or not at all."""

import logging
from collections.abc import Callable, Sequence
from datetime import date, datetime

from django.db import InterfaceError, OperationalError, transaction

from billing.adjustments.queries import charges_during, sharers
from billing.closing.announcing import announce_summaries
from billing.closing.issuing import Issued, issue_agreements
from billing.closing.models import Closing, ClosingBatch
from billing.issued.models import Statement
from billing.statements.models import Draft
from billing.statements.owed import in_service, open_months, spread_changes
from billing.statements.runs import in_batches
from transport.actors import Actor, Role
from transport.agreements.access import get_agreement
from transport.agreements.models import Agreement
from transport.audit.operations import Event, audit
from transport.gas_day import CENTRAL, month_of, month_span
from transport.quantities import ZERO
from transport.refusals import Refusal
from transport.tables import lock
from transport.tariffs.queries import tariff_book

log = logging.getLogger(__name__)

FAULT = "Citygate could not issue this statement. The cause is in the server's log."


def ends_at(month: date) -> datetime:
    """When the month's last gas day has ended under every tariff."""
    clocks = {version.gas_clock for version in tariff_book()} or {CENTRAL}
    return max(clock.end(month_span(month).last) for clock in clocks)


@transaction.atomic
def start_closing(actor: Actor, at: datetime, month: date, agreement: str | int | None = None) -> Closing:
    """Plans the month for the workers: all of it, or one agreement and the corrections that go with it."""
    actor.require(Role.BILLING)
    month = month_of(month)
    if at < ends_at(month):
        raise Refusal(f"{month:%B %Y} has not ended, so it cannot be issued.", field="month")
    only = None if agreement is None else get_agreement(actor, agreement)
    lock("changes")
    open_months([month])
    spread_changes(at)
    issued = set(Statement.objects.filter(month=month).values_list("agreement", flat=True))
    if only:
        ids = {only.pk} | (_neighbours(only, month) & issued)
    else:
        ids = {*in_service(month), *Draft.objects.filter(month=month).values_list("agreement", flat=True)}
        ids |= issued
    closing = Closing.objects.create(
        month=month, started_at=at, started_by=actor.label, via=actor.via, user_id=actor.user_id
    )
    ClosingBatch.objects.bulk_create(
        ClosingBatch(closing=closing, agreement_ids=batch) for _, batch in in_batches({month: ids})
    )
    summary = f"Started issuing {month:%B %Y}" + (f" for {only.number}" if only else "")
    audit(actor, at, Event("closing.started", summary))
    return closing


def _neighbours(agreement: Agreement, month: date) -> set[int]:
    """Those who share a pipeline charge with it, or did before it moved."""
    points = agreement.terms.values("receipt_point")
    charges = list(charges_during(month_span(month)).filter(receipt_point__in=points))
    return {pk for members in sharers(charges).values() for pk in members}


def issue_month(
    actor: Actor,
    at: datetime,
    month: date,
    agreement: str | int | None = None,
    progress: Callable[[int, int], None] | None = None,
) -> Closing:
    """Issues the month in this process. Each batch commits alone, and running workers may help."""
    closing = start_closing(actor, at, month, agreement)
    finish_closing(closing, at, progress)
    return closing


def finish_closing(
    closing: Closing, at: datetime, progress: Callable[[int, int], None] | None = None
) -> None:
    batch_ids = list(closing.batches.order_by("pk").values_list("pk", flat=True))
    for done, batch_id in enumerate(batch_ids, 1):
        issue_batch(at, batch_id)
        if progress:
            progress(done, len(batch_ids))


@transaction.atomic
def issue_batch(at: datetime, batch_id: int | None = None) -> bool:
    """Issues this batch, waiting for a worker that has it, or else the oldest that is free. False if none."""
    waiting = ClosingBatch.objects.filter(done_at=None).order_by("pk")
    if batch_id is not None:
        waiting = waiting.filter(pk=batch_id)
    batch = waiting.select_for_update(skip_locked=batch_id is None).first()
    if batch is None:
        return False
    at = max(at, batch.closing.started_at)
    issued = _issue_apart(batch.closing, at, batch.agreement_ids)
    batch.corrections = sum(one.revision > 0 for one in issued.statements)
    batch.statements = len(issued.statements) - batch.corrections
    batch.amount = sum((one.amount for one in issued.statements), ZERO)
    numbers = Agreement.objects.filter(pk__in=issued.blocked).values_list("pk", "number")
    batch.blocked = [[number, issued.blocked[pk]] for pk, number in numbers]
    batch.unchanged, batch.done_at = issued.unchanged, at
    batch.save()
    lock(f"closing {batch.closing_id}")  # of two workers who finish together, the second sees both done
    if not batch.closing.batches.filter(done_at=None).exists():
        announce_summaries(at, batch.closing)
    return True


def _issue_apart(closing: Closing, at: datetime, agreement_ids: Sequence[int]) -> Issued:
    """Halves a batch that fails until the agreement at fault stands alone, so that the rest go out."""
    try:
        return issue_agreements(closing.actor, at, closing.month, agreement_ids)
    except (OperationalError, InterfaceError):
        raise  # the database is in trouble, not an agreement; the batch stays owed
    except Exception:
        if len(agreement_ids) == 1:
            log.exception("Agreement with id %s could not be issued for %s", *agreement_ids, closing.month)
            return Issued(blocked={agreement_ids[0]: [FAULT]})
    middle = len(agreement_ids) // 2
    first, second = (
        _issue_apart(closing, at, half) for half in (agreement_ids[:middle], agreement_ids[middle:])
    )
    return Issued(
        first.statements + second.statements,
        first.unchanged + second.unchanged,
        first.blocked | second.blocked,
    )
