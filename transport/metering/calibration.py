"""Requesting and recording meter tests, and what a failed one corrects (agreement 2.2.3 to 2.2.5)."""

from collections.abc import Collection
from datetime import date, datetime
from decimal import Decimal

from django.db import transaction

from transport.actors import Actor, Role
from transport.agreements.access import get_agreement
from transport.agreements.models import Agreement
from transport.agreements.queries import nearest_terms
from transport.audit.operations import Event, audit
from transport.changes.operations import mark_changed
from transport.gas_day import DAY, Span
from transport.metering.estimates import TOLERANCE_PERCENT
from transport.metering.models import Exchange, MeterTest, MeterTestRequest
from transport.metering.operations import METER_STAFF
from transport.metering.review import check_error
from transport.metering.schedules import (
    NOTICE,
    error_text,
    open_requests,
    schedules,
    verdict,
    visible_tests,
    who_pays,
)
from transport.metering.sites import agreement_spans, lock_meters, sites_of
from transport.notices.operations import Message, notify
from transport.refusals import NotFound, Refusal
from transport.tables import IN_FORCE
from transport.tariffs.queries import tariff_book


def today_for(agreement: Agreement, at: datetime) -> date:
    return at.astimezone(tariff_book().clock(agreement.tariff_id).zone).date()


def _locked_meter(agreement: Agreement, day: date) -> int:
    meter = nearest_terms([agreement.pk], day)[agreement.pk].meter_id
    lock_meters([meter])
    return meter


@transaction.atomic
def request_test(
    actor: Actor, at: datetime, agreement_id: int, wanted_on: date, reason: str = ""
) -> MeterTestRequest:
    """The customer's written notice. Staff may enter one that came by letter."""
    actor.require(Role.CUSTOMER, *METER_STAFF)
    agreement = get_agreement(actor, agreement_id)
    earliest = today_for(agreement, at) + NOTICE
    if wanted_on < earliest:
        raise Refusal(f"A test needs 14 days' notice. Choose {earliest} or later.", field="wanted_on")
    if wanted_on not in agreement.span:
        raise Refusal(f"{agreement} is not in service on {wanted_on}.", field="wanted_on")
    meter = _locked_meter(agreement, wanted_on)
    if MeterTestRequest.objects.filter(meter=meter, closed_at=None).exists():
        raise Refusal("A test of this meter has already been requested.")
    request = MeterTestRequest.objects.create(
        agreement=agreement,
        meter_id=meter,
        requested_at=at,
        requested_by=actor.label,
        wanted_on=wanted_on,
        reason=reason,
        off_schedule=schedules([meter])[meter].is_early(wanted_on),
    )
    audit(actor, at, Event("meter_test.requested", f"Requested a meter test on {wanted_on}", agreement.pk))
    body = f"{actor.label} asked for meter {request.meter} to be tested on {wanted_on}. {who_pays(request)}"
    _tell(
        at,
        agreement,
        "meter_test.requested",
        f"Meter test requested for {agreement}",
        f"{body}\n\n{reason}".strip(),
    )
    return request


@transaction.atomic
def withdraw_request(actor: Actor, at: datetime, request_id: int) -> None:
    actor.require(Role.CUSTOMER, *METER_STAFF)
    request = open_requests(actor).select_for_update(of=["self"]).filter(pk=request_id).first()
    if request is None:
        raise NotFound
    request.closed_at = at
    request.save(update_fields=["closed_at"])
    summary = f"Withdrew the request for a meter test on {request.wanted_on}"
    audit(actor, at, Event("meter_test.request_withdrawn", summary, request.agreement_id))
    subject, body = f"Meter test withdrawn for {request.agreement}", f"{actor.label}: {summary}."
    _tell(at, request.agreement, "meter_test.request_withdrawn", subject, body)


@transaction.atomic
def record_test(
    actor: Actor,
    at: datetime,
    agreement_id: int,
    *,
    tested_on: date,
    error_percent: Decimal,
    tester: str,
    kind: str = MeterTest.Kind.CALIBRATION,
    onset: date | None = None,
    findings: str = "",
    cost: Decimal | None = None,
) -> MeterTest:
    """The meter is taken to be right from the day of the test. `cost` matters only if the customer pays."""
    actor.require(*METER_STAFF)
    agreement = get_agreement(actor, agreement_id)
    if tested_on > today_for(agreement, at):
        raise Refusal("Record a test once it has been made.", field="tested_on")
    check_error(error_percent)
    meter = _locked_meter(agreement, tested_on)
    failed = abs(error_percent) > TOLERANCE_PERCENT
    _check_order(meter, tested_on, kind, failed)
    request = MeterTestRequest.objects.filter(meter=meter, agreement=agreement, closed_at=None).first()
    if request and tested_on < today_for(agreement, request.requested_at):
        request = None
    charged = (
        request and request.off_schedule and not failed and schedules([meter])[meter].is_early(tested_on)
    )
    if charged and (cost is None or cost < 0):
        raise Refusal(
            "The customer asked for this test and the meter passed, so enter its cost.", field="cost"
        )
    test = MeterTest.objects.create(
        meter_id=meter,
        agreement=agreement,
        request=request,
        kind=kind,
        tested_on=tested_on,
        tester=tester,
        error_percent=error_percent,
        findings=findings,
        onset_known=failed and onset is not None,
        corrects_from=_corrects_from(meter, tested_on, onset) if failed else None,
        customer_pays=cost if charged else None,
        recorded_at=at,
    )
    if request:
        request.closed_at = at
        request.save(update_fields=["closed_at"])
    audit(actor, at, Event("meter_test.recorded", f"Recorded a meter test. {verdict(test)}", agreement.pk))
    _mark(at, test, f"A meter test on {tested_on} found the meter {error_text(error_percent)}")
    subject = f"Calibration record for meter {test.meter}"
    body = f"Meter {test.meter} was tested on {tested_on} by {tester}. {verdict(test)}\n\n{findings}".strip()
    billing = [Role.BILLING] if test.corrects or charged else []
    _tell(at, agreement, "meter_test.recorded", subject, body, f"/metering/tests/{test.pk}/", billing)
    return test


def _check_order(meter: int, tested_on: date, kind: str, failed: bool) -> None:
    """A correction starts from the test before it, so none may be slipped in ahead of one."""
    tests = MeterTest.objects.filter(IN_FORCE, meter=meter)
    for other in tests.filter(tested_on=tested_on):
        if other.kind == kind or (failed and other.corrects):
            raise Refusal("That day's test is on record. To change it, withdraw it first.", field="tested_on")
    following = tests.filter(tested_on__gt=tested_on).order_by("tested_on", "corrects_from").first()
    if following and following.corrects:
        message = f"The test of {following.tested_on} corrected reads without this one. Withdraw it first."
        raise Refusal(message, field="tested_on")


def _corrects_from(meter: int, tested_on: date, onset: date | None) -> date | None:
    """The onset, or midway since the meter was last found, adjusted or installed right."""
    site = sites_of([meter])[meter]
    tests = MeterTest.objects.filter(IN_FORCE, meter=meter, tested_on__lt=tested_on)
    exchanged = Exchange.objects.filter(IN_FORCE, meter=meter).values_list("exchanged_at", flat=True)
    known = [*tests.values_list("tested_on", flat=True), *map(site.day_of, exchanged)]
    in_service = min(service.span.first for service in site.services if service.agreement_id)
    right_on = max((day for day in known if day < tested_on), default=in_service)
    if onset is not None and not right_on <= onset <= tested_on:
        message = f"The meter was right on {right_on}, so the error began from then to {tested_on}."
        raise Refusal(message, field="onset")
    first = onset or right_on + (tested_on - right_on).days // 2 * DAY
    return first if first < tested_on else None


@transaction.atomic
def withdraw_test(actor: Actor, at: datetime, test_id: int) -> None:
    """Takes back a record that was entered wrongly, with its correction and its charge."""
    actor.require(*METER_STAFF)
    lock_meters(MeterTest.objects.filter(pk=test_id).values_list("meter", flat=True))
    test = visible_tests(actor).filter(pk=test_id).first()
    if test is None:
        raise NotFound
    later = MeterTest.objects.filter(IN_FORCE, meter=test.meter_id, tested_on__gt=test.tested_on)
    if (following := later.order_by("tested_on", "corrects_from").first()) and following.corrects:
        raise Refusal(f"The correction of {following.tested_on} counts from this test. Withdraw it first.")
    test.superseded_at = at
    test.save(update_fields=["superseded_at"])
    if not MeterTestRequest.objects.filter(meter=test.meter_id, closed_at=None).exists():
        MeterTestRequest.objects.filter(tests=test).update(closed_at=None)
    text = f"The record of the meter test on {test.tested_on} was withdrawn"
    audit(actor, at, Event("meter_test.withdrawn", text, test.agreement_id))
    _mark(at, test, text)
    _tell(
        at,
        test.agreement,
        "meter_test.withdrawn",
        f"Calibration record withdrawn for {test.meter}",
        f"{text}.",
    )


def _mark(at: datetime, test: MeterTest, cause: str) -> None:
    if test.corrects:
        mark_changed(at, cause, agreement_spans(sites_of([test.meter_id]), {test.meter_id: test.corrects}))
    elif test.customer_pays:
        mark_changed(at, cause, {test.agreement_id: Span(test.tested_on, test.tested_on)})


def _tell(
    at: datetime,
    agreement: Agreement,
    kind: str,
    subject: str,
    body: str,
    link: str = "",
    staff: Collection[Role] = (Role.GAS_SUPPLY,),
) -> None:
    message = Message(
        kind,
        subject,
        body,
        link or f"/agreements/{agreement.pk}/meter/",
        organization_ids=[agreement.customer_id],
        roles=[Role.CUSTOMER, *staff],
        agreement_id=agreement.pk,
    )
    notify(at, message)
