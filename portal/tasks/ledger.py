from celery.schedules import crontab
from django.utils import timezone

from billing.ledger import assurances, deposits, fees, reports
from portal.celery import app
from transport.actors import Actor


@app.task
def review_deposits() -> None:
    deposits.review_deposits(Actor.system(), timezone.now())
    assurances.review_guarantees(Actor.system(), timezone.now())


@app.task
def charge_meter_tests() -> None:
    fees.charge_meter_tests(Actor.system(), timezone.now())


@app.task
def keep_ageing() -> None:
    reports.keep_ageing(timezone.now())


SCHEDULE = {
    "keep-ageing": {"task": keep_ageing.name, "schedule": 60},
    "review-deposits": {"task": review_deposits.name, "schedule": crontab(hour=4, minute=30)},
    "charge-meter-tests": {"task": charge_meter_tests.name, "schedule": crontab(minute=50)},
}
