from django.utils import timezone

from billing.rate_cases.operations import reprice_batch
from portal.celery import app, nudge


@app.task
def reprice() -> None:
    """One batch a task, so that settlement never waits behind a whole rate case."""
    if reprice_batch(timezone.now()):
        nudge(reprice)


SCHEDULE = {"reprice-rate-cases": {"task": reprice.name, "schedule": 30}}
