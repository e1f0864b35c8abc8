"""What a person can do about a day in the review queue."""

from collections.abc import Mapping
from datetime import date, datetime, timedelta
from decimal import Decimal

from django.db import transaction

from transport.actors import Actor
from transport.agreements.access import get_agreement
from transport.agreements.models import Agreement
from transport.agreements.queries import terms_during
from transport.audit.operations import Event, audit
from transport.changes.operations import mark_changed
from transport.gas_day import Span
from transport.metering.estimates import (
    LOOK_BACK,
    TOLERANCE_PERCENT,
    Proposal,
    from_similar_days,
    registered_dk,
)
from transport.metering.measuring import measure_days
from transport.metering.models import Acceptance, Estimate, Method
from transport.metering.operations import METER_STAFF, days_text
from transport.metering.rules import UNREAD, MeterDay
from transport.metering.sites import Site, lock_meters, sites_of
from transport.metering.units import corrected
from transport.quantities import plain, round_dk
from transport.refusals import Refusal
from transport.tables import IN_FORCE, MOST_DK_A_DAY

MOST_DAYS = 62
MOST_ERROR_PERCENT = 95


def meter_on(agreement: Agreement, span: Span) -> int:
    meters = set(terms_during(span).filter(agreement=agreement).values_list("meter", flat=True))
    if not agreement.span.covers(span) or not meters:
        raise Refusal(f"{agreement} is not in service on all of {days_text(span)}.", field="last")
    if len(meters) > 1:
        raise Refusal(f"{agreement} changes meter in these days. Take one meter at a time.", field="last")
    return meters.pop()


def proposal_for(agreement: Agreement, day: date) -> Proposal | None:
    meter = meter_on(agreement, Span(day, day))
    return from_similar_days(day, measure_days(sites_of([meter]), Span(day - LOOK_BACK, day))[meter])


def _locked_days(
    actor: Actor, agreement_id: int, span: Span, look_back: timedelta = timedelta()
) -> tuple[Agreement, Site, dict[date, MeterDay]]:
    actor.require(*METER_STAFF)
    agreement = get_agreement(actor, agreement_id)
    meter = meter_on(agreement, span)
    lock_meters([meter])
    sites = sites_of([meter])
    return agreement, sites[meter], measure_days(sites, Span(span.first - look_back, span.last))[meter]


@transaction.atomic
def accept_day(actor: Actor, at: datetime, agreement_id: int, day: date, seen_dk: Decimal) -> None:
    """Clears a suspicious day's flag, provided that it is still the figure that staff looked at."""
    agreement, site, days = _locked_days(actor, agreement_id, Span(day, day))
    it = days.get(day, UNREAD)
    if it.dk is None:
        raise Refusal(f"Gas day {day} does not count because {it.fault}. Load its read, or estimate it.")
    if it.dk != seen_dk:
        raise Refusal(f"Gas day {day} has changed to {it.dk:,} dk since you looked. Check it again.")
    if it.flag:
        Acceptance.objects.create(meter_id=site.id, gas_day=day, dk=it.dk)
        summary = f"Accepted {it.dk:,} dk as the use on {day}"
        audit(actor, at, Event("read.accepted", summary, agreement.pk, details={"flag": it.flag}))
        mark_changed(at, "A meter read was reviewed and accepted", {agreement.pk: Span(day, day)})


@transaction.atomic
def estimate_days(
    actor: Actor,
    at: datetime,
    agreement_id: int,
    span: Span,
    method: Method,
    *,
    dk: Decimal | None = None,
    error_percent: Decimal | None = None,
    note: str = "",
) -> dict[date, Decimal]:
    """`dk` is for each day: what the customer's meter, the faulty meter or the records show.

    Without it, a known error is applied to the day's own read and similar periods take the proposal.
    In a run of days, those with a sound read are left alone unless their error is known.
    """
    if not 1 <= span.days <= MOST_DAYS:
        raise Refusal(f"Estimate from 1 to {MOST_DAYS} days at a time.", field="last")
    agreement, site, days = _locked_days(actor, agreement_id, span, LOOK_BACK)
    if span.last > site.on(span.last).clock.last_completed(at):
        raise Refusal(f"Gas day {span.last} has not ended.", field="last")
    _check_method(method, dk, error_percent, note)
    everything = span.days == 1 or (method == Method.KNOWN_ERROR and dk is None)
    wanted = [day for day in span if everything or not _is_sound(days.get(day, UNREAD))]
    if not wanted:
        raise Refusal(
            "Each of these days has a sound read. To overrule one, estimate it alone.", field="last"
        )
    values = {day: _value(day, days, method, dk, error_percent) for day in wanted}

    Estimate.objects.filter(IN_FORCE, meter=site.id, gas_day__in=wanted).update(superseded_at=at)
    Estimate.objects.bulk_create(
        Estimate(
            meter_id=site.id,
            gas_day=day,
            dk=value.dk,
            method=method,
            basis=f"{value.basis[0].upper()}{value.basis[1:]}. {note.strip()}".strip(),
            overrides=not days.get(day, UNREAD).fault,
            made_by=actor.label,
            recorded_at=at,
        )
        for day, value in values.items()
    )
    estimated = {day: value.dk for day, value in values.items()}
    how = method.label[0].lower() + method.label[1:]
    details = {"note": note, "dk": {str(day): value for day, value in estimated.items()}}
    audit(
        actor,
        at,
        Event("read.estimated", f"Estimated {days_text(span)} from {how}", agreement.pk, details=details),
    )
    mark_changed(at, f"Use was estimated from {how}", {agreement.pk: span})
    return estimated


def _is_sound(day: MeterDay) -> bool:
    return day.dk is not None and not day.flag and not day.method


def _check_method(method: Method, dk: Decimal | None, error_percent: Decimal | None, note: str) -> None:
    if dk is not None and not 0 <= dk <= MOST_DK_A_DAY:
        raise Refusal(f"Enter from 0 to {MOST_DK_A_DAY:,} dk.", field="dk")
    if dk is None and method in (Method.CUSTOMER_METER, Method.OPERATING_RECORDS):
        raise Refusal("This method needs the quantity.", field="dk")
    if method in (Method.CUSTOMER_METER, Method.KNOWN_ERROR):
        if error_percent is None:
            raise Refusal("This method needs the meter's error.", field="error_percent")
        check_error(error_percent)
        if method == Method.CUSTOMER_METER and abs(error_percent) > TOLERANCE_PERCENT:
            message = "The customer's meter can be used only if it is within 2%. Go on to the next method."
            raise Refusal(message, field="error_percent")
    if method != Method.CUSTOMER_METER and not note.strip():
        raise Refusal("The methods go in order. Say why the earlier ones cannot be used.", field="note")


def check_error(error_percent: Decimal) -> None:
    if abs(error_percent) > MOST_ERROR_PERCENT:
        raise Refusal(f"Enter from −{MOST_ERROR_PERCENT} to {MOST_ERROR_PERCENT}.", field="error_percent")


def _value(
    day: date, days: Mapping[date, MeterDay], method: Method, dk: Decimal | None, error: Decimal | None
) -> Proposal:
    if method == Method.KNOWN_ERROR and error is not None:
        own = days.get(day, UNREAD)
        registered = dk if dk is not None or own.fault else registered_dk(own)
        if registered is None:
            raise Refusal(f"Gas day {day} has no complete read. Enter what the meter registered.", field="dk")
        basis = f"{round_dk(registered):,} dk registered, corrected for an error of {plain(error)}%"
        return Proposal(round_dk(corrected(registered, error)), basis)
    if dk is None:
        if proposal := from_similar_days(day, days):
            return proposal
        raise Refusal(f"The meter has no sound read in the weeks before {day}. Enter a quantity.", field="dk")
    if method == Method.CUSTOMER_METER and error is not None:
        return Proposal(
            round_dk(dk), f"as registered by the customer's meter, whose error is {plain(error)}%"
        )
    return Proposal(round_dk(dk), "entered by staff")


@transaction.atomic
def withdraw_estimate(actor: Actor, at: datetime, agreement_id: int, day: date) -> None:
    agreement, site, _ = _locked_days(actor, agreement_id, Span(day, day))
    if Estimate.objects.filter(IN_FORCE, meter=site.id, gas_day=day).update(superseded_at=at):
        audit(actor, at, Event("read.estimate_withdrawn", f"Withdrew the estimate for {day}", agreement.pk))
        mark_changed(at, "An estimate of use was withdrawn", {agreement.pk: Span(day, day)})
