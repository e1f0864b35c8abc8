"""Silent telemetry: noticing it, warning of it, and suspending service (ND ¶11b, Rate 86 ¶12)."""

from collections.abc import Collection
from dataclasses import dataclass
from datetime import date, datetime

from django.db import transaction
from django.db.models import Exists, OuterRef, Q, QuerySet, Subquery

from transport.actors import CLIENTS, Actor, Role
from transport.agreements.access import get_agreement, visible_agreements
from transport.agreements.models import Agreement
from transport.agreements.queries import appointments_by_agreement, terms_during
from transport.audit.operations import Event, audit
from transport.changes.operations import mark_changed
from transport.gas_day import CENTRAL, DAY, HOUR, Span
from transport.metering.models import DayRead, DialRead, IntervalRead, Outage, Read
from transport.metering.options import SILENT_AFTER_HOURS, TELL_CUSTOMERS_OF_SILENCE
from transport.metering.sites import transportation_clocks
from transport.notices.operations import Message, notify
from transport.options.options import GAS_SUPPLY_PHONE
from transport.options.queries import option
from transport.prepared import Prepared
from transport.refusals import Refusal
from transport.tables import IN_FORCE, among, lock
from transport.tariffs.queries import tariff_book

MOST_LISTED = 50


@dataclass(frozen=True, slots=True)
class Telemetry:
    """A transportation agreement's meter today."""

    agreement_id: int
    agreement: str
    customer_id: int
    customer: str
    meter_id: int
    meter: str
    read_through: datetime | None
    hours: int  # since then, or since service began
    first_unread: date
    silent: bool


def telemetry(at: datetime, agreement_ids: Collection[int] | None = None) -> list[Telemetry]:
    """The longest silent first. An estimate does not end a silence."""
    clocks, limit = transportation_clocks(at.date()), option(SILENT_AFTER_HOURS)
    terms = terms_during(Span(at.date() - 2 * DAY, at.date() + DAY)).filter(agreement__tariff__in=clocks)
    if agreement_ids is not None:
        terms = terms.filter(among("agreement", agreement_ids))
    names = ("agreement", "agreement__number", "agreement__customer", "agreement__customer__name", "meter")
    rows = terms.values_list(
        "start",
        "end",
        "agreement__tariff",
        "agreement__start",
        _latest(DayRead, "gas_day"),
        _latest(IntervalRead, "start_at"),
        _latest(IntervalRead, "start_at", "minutes"),
        _latest(DialRead, "read_at"),
        *names,
        "meter__number",
    )
    found = []
    for start, end, tariff, began, day, interval, minutes, dial, *named in rows:
        clock = clocks[tariff]
        if clock.day_of(at) in Span.of(start, end):
            ends = [day and clock.end(day), interval and interval + HOUR * minutes / 60, dial]
            through = max(filter(None, ends), default=None)
            since = max(filter(None, (through, clock.start(began))))
            hours = max(0, (at - since) // HOUR)
            found.append(Telemetry(*named, through, hours, clock.day_of(since), hours >= limit))  # type: ignore[call-arg]
    return sorted(found, key=lambda meter: (-meter.hours, meter.agreement))


def _latest(model: type[Read], key: str, column: str = "") -> Subquery:
    reads = model._default_manager.filter(IN_FORCE, meter=OuterRef("meter")).order_by(f"-{key}")
    return Subquery(reads.values(column or key)[:1])


def silent_meters(at: datetime) -> list[Telemetry]:
    since = at - option(SILENT_AFTER_HOURS) * HOUR
    clocks = set(transportation_clocks(at.date()).values())
    day = max((clock.day_of(since) for clock in clocks), default=at.date())
    # Only those with no recent read need a closer look.
    terms = terms_during(Span(at.date() - 2 * DAY, at.date() + DAY))
    for model, recent in (
        (DayRead, Q(gas_day__gte=day)),
        (IntervalRead, Q(start_at__gte=since)),
        (DialRead, Q(read_at__gt=since)),
    ):
        terms = terms.exclude(
            Exists(model._default_manager.filter(IN_FORCE, recent, meter=OuterRef("meter")))
        )
    return [meter for meter in telemetry(at, set(terms.values_list("agreement", flat=True))) if meter.silent]


@transaction.atomic
def alert_silent_meters(at: datetime) -> int:
    """Tells each customer once for each silence, and gas supply in one message. Returns how many were new."""
    lock("silent-meters")
    silent = {f"meter.silent:{it.agreement_id}:{it.first_unread}": it for it in silent_meters(at)}
    tell_customers, call = option(TELL_CUSTOMERS_OF_SILENCE), _whom_to_call()
    notices = notify(
        at,
        (
            Message(
                "meter.silent",
                f"Meter {it.meter} has stopped sending reads",
                f"We have no complete read from meter {it.meter} ({it.agreement}) since gas day "
                f"{it.first_unread} began. Please check the telemetry's power and phone or network line. "
                f"Your balance leaves these days out until they are read or estimated, and service can be "
                f"suspended if the telemetry stays out.{call}",
                _link(it.agreement_id),
                key,
                organization_ids=[it.customer_id] if tell_customers else [],
                roles=[Role.CUSTOMER] if tell_customers else [],
                agreement_id=it.agreement_id,
            )
            for key, it in silent.items()
        ),
    )
    new = [silent[notice.key] for notice in notices if notice.key]
    if new:
        lines = [f"{it.meter} ({it.agreement}, {it.customer}): no read for {it.hours} hours" for it in new]
        more = [f"and {len(new) - MOST_LISTED:,} more"] if len(new) > MOST_LISTED else []
        subject = f"Meter {new[0].meter} is silent" if len(new) == 1 else f"{len(new):,} meters are silent"
        body = "\n".join(lines[:MOST_LISTED] + more)
        notify(at, Message("meter.silent", subject, body, "/metering/silent/", roles=[Role.GAS_SUPPLY]))
    return len(new)


_ANY_OPEN = Prepared(Outage.objects.filter(closed_at=None).values_list("pk")[:1])


def visible_outages(actor: Actor, at: datetime) -> QuerySet[Outage]:
    """Open warnings and suspensions, for those who serve the agreement now."""
    if not _ANY_OPEN():  # the usual case, and every page asks
        return Outage.objects.none()
    outages = (
        Outage.objects.filter(closed_at=None).select_related("agreement").order_by("suspended_from", "pk")
    )
    today = CENTRAL.day_of(at)
    return (
        outages
        if actor.is_staff
        else outages.filter(agreement__in=visible_agreements(actor, Span(today, today + DAY)))
    )


def _locked(actor: Actor, at: datetime, agreement_id: int) -> tuple[Agreement, Outage | None, date]:
    actor.require(Role.GAS_SUPPLY)
    agreement = get_agreement(actor, agreement_id)
    lock(f"outage:{agreement.pk}")
    today = tariff_book().clock(agreement.tariff_id).day_of(at)
    return agreement, visible_outages(actor, at).filter(agreement=agreement).first(), today


@transaction.atomic
def warn_of_suspension(actor: Actor, at: datetime, agreement_id: int, remedy_by: date, reason: str) -> Outage:
    agreement, outage, today = _locked(actor, at, agreement_id)
    if outage:
        raise Refusal(f"{agreement} has already been warned.")
    if today not in agreement.span or not tariff_book().nearest(agreement.tariff_id, today).is_transportation:
        raise Refusal(f"{agreement} is not taking transportation service today.")
    if remedy_by < today:
        raise Refusal(f"Choose {today} or later.", field="remedy_by")
    if not reason.strip():
        raise Refusal("Say what is wrong, so that the customer can put it right.", field="reason")
    outage = Outage.objects.create(agreement=agreement, warned_at=at, remedy_by=remedy_by, reason=reason)
    body = f"Unless the telemetry works again by the end of gas day {remedy_by}, service may be suspended."
    _announce(
        actor, at, outage, today, "warned", f"Service to {agreement} may be suspended", f"{body}\n\n{reason}"
    )
    return outage


@transaction.atomic
def suspend_service(actor: Actor, at: datetime, agreement_id: int, first: date) -> None:
    agreement, outage, today = _locked(actor, at, agreement_id)
    if outage is None:
        raise Refusal("Warn the customer first.")
    if outage.suspended_from:
        raise Refusal(f"Service is already suspended from {outage.suspended_from}.")
    if first < (earliest := earliest_suspension(outage, today)):
        message = f"Choose {earliest} or later: after the day in the warning, and after the day under way."
        raise Refusal(message, field="first")
    outage.suspended_from = first
    outage.save(update_fields=["suspended_from"])
    body = f"No gas is scheduled from gas day {first} until the telemetry works again.\n\n{outage.reason}"
    _announce(
        actor, at, outage, today, "suspended", f"Service to {agreement} is suspended from {first}", body
    )
    mark_changed(at, "Service was suspended for a telemetry outage", {agreement.pk: Span.of(first, None)})


def earliest_suspension(outage: Outage, today: date) -> date:
    return max(outage.remedy_by, today) + DAY


@transaction.atomic
def resume_service(actor: Actor, at: datetime, agreement_id: int, first: date | None = None) -> None:
    """Ends a suspension from gas day `first`, by default the next one, or lifts a warning."""
    agreement, outage, today = _locked(actor, at, agreement_id)
    if outage is None:
        raise Refusal(f"{agreement} is neither warned nor suspended.")
    first = first or today + DAY
    if first < today:
        raise Refusal(f"Choose {today} or later.", field="first")
    outage.closed_at = at
    subject, body = f"Service to {agreement} will not be suspended", "The telemetry warning is lifted."
    if outage.suspended_from and first > outage.suspended_from:
        outage.suspended_through = first - DAY
        subject, body = (
            f"Service to {agreement} resumes on {first}",
            f"Gas is scheduled again from gas day {first}.",
        )
    else:
        outage.suspended_from = None
    outage.save(update_fields=["closed_at", "suspended_from", "suspended_through"])
    _announce(actor, at, outage, today, "resumed", subject, body)
    mark_changed(at, "Service resumed after a telemetry outage", {agreement.pk: Span.of(first, None)})


def _announce(
    actor: Actor, at: datetime, outage: Outage, today: date, step: str, subject: str, body: str
) -> None:
    agreement = outage.agreement
    serving = appointments_by_agreement([agreement.pk], Span(today, today + DAY)).get(agreement.pk, [])
    audit(actor, at, Event(f"outage.{step}", subject, agreement.pk))
    notify(
        at,
        Message(
            f"outage.{step}",
            subject,
            body + _whom_to_call(),
            _link(agreement.pk),
            organization_ids={agreement.customer_id, *(each.organization_id for each in serving)},
            roles=[*CLIENTS, Role.GAS_SUPPLY],
            agreement_id=agreement.pk,
        ),
    )


def _link(agreement_id: int) -> str:
    return f"/agreements/{agreement_id}/meter/"


def _whom_to_call() -> str:
    phone = option(GAS_SUPPLY_PHONE)
    return f"\n\nCall gas supply on {phone}." if phone else ""
