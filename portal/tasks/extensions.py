from django.utils import timezone

from billing.extensions.operations import bill_what_falls_due
from portal.celery import app


@app.task
def bill_extensions() -> None:
    bill_what_falls_due(timezone.now())


SCHEDULE = {"bill-extensions": {"task": bill_extensions.name, "schedule": 3600}}
