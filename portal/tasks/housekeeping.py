from celery.schedules import crontab
from django.core.management import call_command

from portal.celery import app


@app.task
def forget_ended_sessions() -> None:
    call_command("clearsessions", skip_checks=True)


SCHEDULE = {
    "forget-ended-sessions": {
        "task": "portal.tasks.housekeeping.forget_ended_sessions",
        "schedule": crontab(hour=4, minute=10),
    },
}
