"""Months are issued, apart from the last. A fast meter brings a correction, and two bills are disputed."""

from collections.abc import Iterator
from datetime import date, datetime
from functools import partial

from billing.closing.operations import issue_month
from billing.issued.disputes import answer_dispute, open_dispute
from billing.issued.models import Dispute, Statement
from portal.demo import cast
from portal.demo.scenes.curtailments import cold_snap
from portal.demo.scenes.metering import DEFIANT
from portal.demo.story import Beat, Step, billing, business, on
from transport.gas_day import DAY, HOUR, add_months, month_of


def beats(step: Step) -> Iterator[Beat]:
    for month in step.months(before=2):
        yield Beat(step.closes_at(month), partial(issue, month))
    yield Beat(on(step.month(-3) + 15 * DAY, 10), correct_fast_meter)
    cold = cold_snap(step)
    raised_at = step.closes_at(month_of(cold)) + 4 * DAY
    yield Beat(raised_at, partial(dispute, DEFIANT, cold, "We did not know that the order had begun."))
    yield Beat(raised_at + 3 * DAY, partial(decline, month_of(cold)))
    reason = "The plant was down for cleaning that day, so the read looks too high."
    yield Beat(step.opened_at - 20 * HOUR, partial(dispute, cast.POTATO, step.month(-2) + 11 * DAY, reason))


def issue(month: date, step: Step, at: datetime) -> None:
    issue_month(billing(), at, month)


def correct_fast_meter(step: Step, at: datetime) -> None:
    issue_month(billing(), at, add_months(month_of(at.date()), -1), cast.FOUNDRY.number)


def dispute(site: cast.Site, day: date, reason: str, step: Step, at: datetime) -> None:
    statement = Statement.objects.get(agreement__number=site.number, month=month_of(day), revision=0)
    open_dispute(business(site.customer), at, statement.number, reason, gas_day=day)


def decline(month: date, step: Step, at: datetime) -> None:
    answer = "Your office acknowledged the notice before the order began. The penalty stands."
    answer_dispute(billing(), at, Dispute.objects.get(statement__month=month).pk, upheld=False, answer=answer)
