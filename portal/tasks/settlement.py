from celery.schedules import crontab
from django.utils import timezone

from billing.statements import runs
from portal.celery import RESUME_SECONDS, app, nudge

SCHEDULE = {
    "nightly-settlement": {
        "task": "portal.tasks.settlement.nightly",
        "schedule": crontab(hour=runs.NIGHTLY_AT.hour, minute=runs.NIGHTLY_AT.minute),
    },
    "settlement-sweep": {"task": "portal.tasks.settlement.sweep", "schedule": 15},
    "settlement-batches": {"task": "portal.tasks.settlement.queue_batches", "schedule": RESUME_SECONDS},
}


@app.task
def nightly() -> None:
    runs.start_nightly(timezone.now())
    queue_batches()


@app.task
def sweep() -> None:
    """Starts a night that was missed, and settles changed facts."""
    at = timezone.now()
    runs.start_nightly(at)
    runs.start_changes(at)
    queue_batches()
    runs.alert_if_overdue(at)


@app.task
def settle_batch(batch_id: int) -> None:
    runs.settle_batch(batch_id, timezone.now())


@app.task
def queue_batches() -> None:
    """As a sweep it waits behind the batches sent before it, so one that nobody has by then was lost."""
    for batch_id in runs.batches_to_queue(timezone.now()):
        if not nudge(settle_batch, batch_id):
            return
