from celery.schedules import crontab
from django.utils import timezone

from portal.celery import app
from transport.nominations.idempotency import forget_old_answers
from transport.nominations.reminders import remind_of_gaps, warn_of_standing_ends


@app.task
def remind() -> int:
    return remind_of_gaps(timezone.now())


@app.task
def warn_of_ends() -> int:
    return warn_of_standing_ends(timezone.now())


@app.task
def forget_answers() -> None:
    forget_old_answers(timezone.now())


SCHEDULE = {
    "nomination-reminders": {"task": "portal.tasks.nominations.remind", "schedule": crontab(minute="*/5")},
    "standing-nominations": {"task": "portal.tasks.nominations.warn_of_ends", "schedule": crontab(minute=7)},
    "old-answers": {
        "task": "portal.tasks.nominations.forget_answers",
        "schedule": crontab(minute=40, hour=3),
    },
}
