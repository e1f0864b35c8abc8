"""Recording that one device was taken out and another put in."""

from datetime import datetime
from decimal import Decimal

from django.db import transaction

from transport.actors import Actor
from transport.agreements.access import get_agreement
from transport.agreements.models import Meter
from transport.agreements.queries import nearest_terms
from transport.audit.operations import Event, audit
from transport.changes.operations import mark_changed
from transport.gas_day import DAY, Span
from transport.metering.intake import MOST_ON_A_DIAL
from transport.metering.models import Exchange
from transport.metering.operations import METER_STAFF
from transport.metering.sites import agreement_spans, lock_meters, sites_of
from transport.quantities import plain
from transport.refusals import NotFound, Refusal
from transport.tables import IN_FORCE
from transport.tariffs.queries import tariff_book

MOST_DIALS = 14


@transaction.atomic
def record_exchange(
    actor: Actor,
    at: datetime,
    agreement_id: int,
    exchanged_at: datetime,
    old_register: Decimal,
    new_register: Decimal,
    new_dials: int | None = None,
    note: str = "",
) -> Exchange:
    """The registers are the old device's last and the new one's first, in the unit of the dial's reads."""
    actor.require(*METER_STAFF)
    agreement = get_agreement(actor, agreement_id)
    if exchanged_at > at:
        raise Refusal("Record an exchange once it has been made.", field="exchanged_at")
    day = tariff_book().clock(agreement.tariff_id).day_of(exchanged_at)
    meter = Meter.objects.select_for_update(no_key=True).get(
        pk=nearest_terms([agreement.pk], day)[agreement.pk].meter_id
    )
    if Exchange.objects.filter(IN_FORCE, meter=meter, exchanged_at__gte=exchanged_at).exists():
        raise Refusal(
            "An exchange at or after this time is on record. Withdraw it first.", field="exchanged_at"
        )
    if new_dials is not None and not 1 <= new_dials <= MOST_DIALS:
        raise Refusal(f"Enter from 1 to {MOST_DIALS}.", field="new_dials")
    old_dials, meter.register_dials = meter.register_dials, new_dials or meter.register_dials
    for field, register, dials in (
        ("old_register", old_register, old_dials),
        ("new_register", new_register, meter.register_dials),
    ):
        if not 0 <= register < (10**dials if dials else MOST_ON_A_DIAL):
            raise Refusal(f"{plain(register)} does not fit on this meter's dials.", field=field)
    meter.save(update_fields=["register_dials"])
    exchange = Exchange.objects.create(
        meter=meter,
        exchanged_at=exchanged_at,
        old_register=old_register,
        new_register=new_register,
        old_dials=old_dials,
        note=note,
        recorded_at=at,
    )
    summary = f"Exchanged meter {meter} on {day}: out at {plain(old_register)}, in at {plain(new_register)}"
    audit(actor, at, Event("meter.exchanged", summary, agreement.pk))
    _mark(at, exchange, "A meter exchange was recorded")
    return exchange


@transaction.atomic
def withdraw_exchange(actor: Actor, at: datetime, exchange_id: int) -> None:
    actor.require(*METER_STAFF)
    in_force = Exchange.objects.filter(IN_FORCE)
    lock_meters(in_force.filter(pk=exchange_id).values_list("meter", flat=True))
    exchange = in_force.filter(pk=exchange_id).select_related("meter").first()
    if exchange is None:
        raise NotFound
    if in_force.filter(meter=exchange.meter, exchanged_at__gt=exchange.exchanged_at).exists():
        raise Refusal("A later exchange of this meter is on record. Withdraw that one first.")
    in_force.filter(pk=exchange_id).update(superseded_at=at)
    if exchange.old_dials:
        Meter.objects.filter(pk=exchange.meter_id).update(register_dials=exchange.old_dials)
    audit(actor, at, Event("meter.exchange_withdrawn", f"Withdrew an exchange of meter {exchange.meter}"))
    _mark(at, exchange, "A meter exchange was withdrawn")


def _mark(at: datetime, exchange: Exchange, cause: str) -> None:
    since = Span.of(exchange.exchanged_at.date() - 2 * DAY, None)
    mark_changed(at, cause, agreement_spans(sites_of([exchange.meter_id]), {exchange.meter_id: since}))
