"""What the scheduler would have started, had it been running."""

from collections.abc import Iterator
from datetime import date, datetime
from functools import partial

from billing.statements import runs
from billing.statements.models import Batch
from billing.statements.operations import settle_month
from portal.demo.story import Beat, Step, billing, on
from transport.gas_day import CENTRAL, DAY, add_months
from transport.metering.outages import alert_silent_meters
from transport.nominations.reminders import remind_of_gaps, warn_of_standing_ends
from transport.notices.sending import send_due


def beats(step: Step) -> Iterator[Beat]:
    for month in step.months():
        if month >= step.month(-1):  # earlier ones are settled as they are issued
            yield Beat(on(add_months(month, 1), 9, 25), partial(settle, month))
    if step.until - step.since < 2 * DAY:
        for day in step.days():
            yield Beat(CENTRAL.instant(day, runs.NIGHTLY_AT), run_nightly)
        yield Beat(step.until, sweep)


def settle(month: date, step: Step, at: datetime) -> None:
    settle_month(billing(), at, month)


def run_nightly(step: Step, at: datetime) -> None:
    runs.start_nightly(at)
    _work(at)


def sweep(step: Step, at: datetime) -> None:
    """It follows the step's reads, prices and weather, because scenes play in order of name."""
    if step.until >= step.visits[-1]:
        runs.start_changes(at)
        _work(at)
    alert_silent_meters(at)
    remind_of_gaps(at)
    warn_of_standing_ends(at)
    send_due(lambda: at)


def _work(at: datetime) -> None:
    for pk in Batch.objects.filter(done_at=None).order_by("pk").values_list("pk", flat=True):
        runs.settle_batch(pk, at)
