from collections.abc import Callable
from datetime import date, datetime

from django.db import transaction

from billing.statements.models import Draft, Run
from billing.statements.owed import in_service, open_months, spread_changes
from billing.statements.runs import plan_run, settle_batch
from transport.actors import Actor, Role
from transport.audit.operations import Event, audit
from transport.gas_day import month_of
from transport.refusals import Refusal
from transport.tables import lock

SETTLERS = (Role.BILLING, Role.GAS_SUPPLY)


@transaction.atomic
def start_run(actor: Actor, at: datetime, month: date) -> Run:
    """Plans the whole month for the workers. From then on, the month is kept up with its facts."""
    actor.require(*SETTLERS)
    month = month_of(month)
    if month > at.date():
        raise Refusal(f"{month:%B %Y} has not begun, so there is nothing to settle.", field="month")
    lock("changes")
    open_months([month])
    spread_changes(at)
    drafted = Draft.objects.filter(month=month).values_list("agreement", flat=True)
    audit(actor, at, Event("settlement.started", f"Started settlement of {month:%B %Y}"))
    return plan_run(actor, at, Run.Kind.REQUESTED, {month: {*in_service(month), *drafted}})


def settle_month(
    actor: Actor, at: datetime, month: date, progress: Callable[[int, int], None] | None = None
) -> Run:
    """Settles the month in this process. Each batch commits alone, and running workers may help."""
    run = start_run(actor, at, month)
    batch_ids = list(run.batches.order_by("pk").values_list("pk", flat=True))
    for done, batch_id in enumerate(batch_ids, 1):
        settle_batch(batch_id, at, wait=True)
        if progress:
            progress(done, len(batch_ids))
    run.refresh_from_db()
    return run
