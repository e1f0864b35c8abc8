from django.utils import timezone

from billing.closing.operations import issue_batch
from portal.celery import app, nudge


@app.task
def issue() -> None:
    """One batch a task. The sweep takes up a month that a stopped worker or command left unfinished."""
    if issue_batch(timezone.now()):
        nudge(issue)


SCHEDULE = {"issue-statements": {"task": issue.name, "schedule": 3}}
