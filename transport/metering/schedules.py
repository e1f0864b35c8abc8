"""Meter tests: when they fall due, who pays, and what billing owes after one."""

from collections import defaultdict
from collections.abc import Collection
from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from django.db.models import Func, Max, Min, Q, QuerySet
from django.db.models.functions import Coalesce, Least

from transport.actors import Actor
from transport.agreements.access import restrict, visible_agreements
from transport.agreements.models import Terms
from transport.agreements.queries import terms_during
from transport.gas_day import DAY, Span
from transport.metering.estimates import TOLERANCE_PERCENT
from transport.metering.models import MeterTest, MeterTestRequest
from transport.metering.operations import days_text
from transport.metering.sites import agreement_spans, sites_of, transportation_clocks
from transport.quantities import plain
from transport.tables import IN_FORCE

NOTICE = 14 * DAY
REVISION_WITHIN = 30 * DAY
ON_SCHEDULE_WITHIN = 30 * DAY  # a test this close to its due date is the scheduled one
CALIBRATION_MONTHS, FLOW_TEST_MONTHS = 12, 60


@dataclass(frozen=True, slots=True)
class Schedule:
    last_tested: date | None
    calibration_due: date
    flow_test_due: date

    @property
    def on_schedule_from(self) -> date:
        return min(self.calibration_due, self.flow_test_due) - ON_SCHEDULE_WITHIN

    def is_early(self, day: date) -> bool:
        return day < self.on_schedule_from


@dataclass(frozen=True, slots=True)
class Revision:
    """Days of one agreement that a test corrected. Their revised statements are due by `due_on`."""

    test_id: int
    span: Span
    tested_on: date
    due_on: date


def schedules(meter_ids: Collection[int]) -> dict[int, Schedule]:
    terms = Terms.objects.filter(IN_FORCE, meter__in=meter_ids).annotate(**_due_dates())
    return {pk: Schedule(*dates) for pk, *dates in terms.values_list("meter", *_due_dates())}


def _due_dates() -> dict[str, Func]:
    """Of the meter in `Terms`. A flow test calibrates too. An untested meter counts from its first day."""
    in_force = Q(meter__tests__superseded_at=None)
    tested = Max("meter__tests__tested_on", filter=in_force)
    flow_tested = Max("meter__tests__tested_on", filter=in_force & Q(meter__tests__kind=MeterTest.Kind.FLOW))
    first_day = Min("meter__terms__start", filter=Q(meter__terms__superseded_at=None))

    def due(last: Func, months: int) -> Func:
        return Func(
            Coalesce(last, first_day), template=f"(%(expressions)s + interval '{months} months')::date"
        )

    return {
        "last_tested": tested,
        "calibration_due": due(tested, CALIBRATION_MONTHS),
        "flow_test_due": due(flow_tested, FLOW_TEST_MONTHS),
    }


def tests_due(actor: Actor, today: date) -> QuerySet[Terms]:
    """Transportation meters in service, and any other whose customer asked for a test. The soonest first.

    Each has the fields of a `Schedule`, the day it is `requested_for`, and the earliest of them, `next_on`.
    """
    asked, now = open_requests(actor), Span(today, today)
    wanted = Q(agreement__tariff__in=transportation_clocks(today)) | Q(
        agreement__in=asked.values("agreement")
    )
    terms = terms_during(now).filter(wanted)
    if not actor.is_staff:
        terms = terms.filter(agreement__in=visible_agreements(actor, now))
    requested_for = Min("agreement__test_requests__wanted_on", filter=Q(agreement__test_requests__in=asked))
    return (
        terms.annotate(**_due_dates(), requested_for=requested_for)
        .annotate(next_on=Least("calibration_due", "flow_test_due", "requested_for"))
        .prefetch_related("agreement__customer")
        .order_by("next_on", "agreement__number", "pk")
    )


def revisions_due(agreement_ids: Collection[int]) -> dict[int, list[Revision]]:
    meters = Terms.objects.filter(IN_FORCE, agreement__in=agreement_ids).values("meter")
    tests = list(MeterTest.objects.filter(IN_FORCE, meter__in=meters).exclude(corrects_from=None))
    sites = sites_of({test.meter_id for test in tests}) if tests else {}
    wanted, found = set(agreement_ids), defaultdict(list)
    for test in tests:
        for pk, span in agreement_spans(
            sites, {test.meter_id: test.corrects} if test.corrects else {}
        ).items():
            if pk in wanted:
                found[pk].append(Revision(test.pk, span, test.tested_on, test.tested_on + REVISION_WITHIN))
    return dict(found)


def visible_tests(actor: Actor) -> QuerySet[MeterTest]:
    tests = MeterTest.objects.filter(IN_FORCE).select_related("agreement__customer", "meter", "request")
    return restrict(tests, actor, "tested_on").order_by("-tested_on", "-pk")


def open_requests(actor: Actor) -> QuerySet[MeterTestRequest]:
    requests = MeterTestRequest.objects.filter(closed_at=None).select_related("agreement__customer", "meter")
    return restrict(requests, actor, "wanted_on").order_by("wanted_on")


def who_pays(request: MeterTestRequest) -> str:
    if request.off_schedule:
        return "No test is due then, so the customer pays for it unless the meter is more than 2% out."
    return "A test is due then, so the utility pays for it."


def error_text(error_percent: Decimal) -> str:
    if not error_percent:
        return "exact"
    return f"{plain(abs(error_percent))}% {'fast' if error_percent > 0 else 'slow'}"


def verdict(test: MeterTest) -> str:
    found = f"The meter was {error_text(test.error_percent)}"
    if test.corrects:
        due = test.tested_on + REVISION_WITHIN
        return (
            f"{found}. Use for {days_text(test.corrects)} is corrected; revised statements are due by {due}."
        )
    if abs(test.error_percent) > TOLERANCE_PERCENT:
        return f"{found}. No earlier gas day is affected."
    paid = (
        "" if test.customer_pays is None else f" The customer pays ${test.customer_pays:,.2f} for the test."
    )
    return f"{found}, which is within 2%, so past reads stand.{paid}"
