from django.utils import timezone

from billing.outlook.rounds import advance_round
from portal.celery import NOTICES_QUEUE, app, nudge
from transport.suggestions.automatic import nominate_due
from transport.suggestions.points import keep_point_days

SCHEDULE = {
    "forecast-rounds": {"task": "portal.tasks.suggestions.forecast", "schedule": 30},
    "keep-point-days": {"task": "portal.tasks.suggestions.add_up_points", "schedule": 120},
    # It runs against a deadline, so it must not wait behind settlement.
    "automatic-nominations": {
        "task": "portal.tasks.suggestions.nominate",
        "schedule": 60,
        "options": {"queue": NOTICES_QUEUE},
    },
}


@app.task
def forecast() -> None:
    """One batch at a time, so that other work gets its turn."""
    if advance_round(timezone.now()):
        nudge(forecast)


@app.task
def add_up_points() -> None:
    keep_point_days(timezone.now())


@app.task
def nominate() -> int:
    return nominate_due(timezone.now())
