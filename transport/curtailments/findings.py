"""What staff record about an order after it is given: shut-offs, part-day rulings, pipeline penalties."""

from collections.abc import Iterator
from datetime import date, datetime
from decimal import Decimal
from typing import Any

from django.db import transaction
from django.db.models import Max, Min

from transport.actors import Actor, Role
from transport.agreements.access import get_agreement
from transport.agreements.models import Agreement
from transport.audit.operations import Event, audit
from transport.curtailments.models import Order, PipelinePenalty, Ruling, ShutOff
from transport.curtailments.operations import locked_order
from transport.curtailments.planning import check_dk
from transport.curtailments.queries import limits_by_day
from transport.curtailments.versions import look_again
from transport.curtailments.wording import instant
from transport.facts import MOST_REASON, check_day, check_number, check_text
from transport.gas_day import HOUR, Span
from transport.notices.operations import Message, notify
from transport.refusals import Problem, Refusal, refuse_if_any
from transport.tables import IN_FORCE
from transport.tariffs.queries import tariff_book


def check_penalty(amount: Decimal | None, field: str, index: int | None = None) -> Iterator[Problem]:
    return check_number(amount, field, index, least=0, most=1_000_000_000, places=2)


@transaction.atomic
def record_shut_off(
    actor: Actor,
    at: datetime,
    pk: int,
    agreement: str,
    happened_at: datetime | None = None,
    reopened: bool = False,
    note: str = "",
) -> None:
    order = locked_order(actor, pk)
    held = _held(actor, order, agreement)
    happened_at = happened_at or at
    if not order.from_at <= happened_at <= at:
        raise Refusal("Give a time between the order's start and now.", field="happened_at")
    last = order.shut_offs.filter(agreement=held).order_by("at", "pk").last()
    if reopened == (last is None or last.reopened):
        raise Refusal(f"{held} is {'not shut off' if reopened else 'shut off already'}.", field="agreement")
    if last and happened_at < last.at:
        raise Refusal("That is before the last entry for this agreement.", field="happened_at")
    ShutOff.objects.create(
        order=order,
        agreement=held,
        at=happened_at,
        reopened=reopened,
        note=note.strip(),
        by=actor.label,
        recorded_at=at,
    )
    kind, verb = ("reopened", "turned on again") if reopened else ("shut_off", "shut off")
    summary = f"Gas to {held} was {verb} under order {order}"
    audit(actor, at, Event(f"curtailment.{kind}", summary, held.pk))
    body = f"{summary}, on {instant(happened_at, tariff_book().clock(held.tariff_id))}."
    link = f"/curtailments/{order.pk}/"
    customer: dict[str, Any] = {"organization_ids": [held.customer_id], "roles": [Role.CUSTOMER]}
    notify(
        at, Message(f"curtailment.{kind}", summary, body, link, agreement_id=held.pk, urgent=True, **customer)
    )


@transaction.atomic
def rule_part_day(
    actor: Actor, at: datetime, pk: int, agreement: str, gas_day: date, excess_dk: Decimal, reason: str
) -> None:
    """0 means that the customer complied. Hourly reads that come later take the ruling's place."""
    order = locked_order(actor, pk, Role.BILLING)
    held = _held(actor, order, agreement)
    refuse_if_any(
        [
            *check_day(gas_day, "gas_day", None),
            *check_dk(excess_dk, "excess_dk"),
            *check_text(reason, "reason", None, most=MOST_REASON),
        ]
    )
    limit = limits_by_day([held.pk], Span(gas_day, gas_day)).get(held.pk, {}).get(gas_day)
    if limit is None or limit.order_id != order.pk or not limit.part_day:
        raise Refusal(f"That is not a part day of {order} for {held}.", field="gas_day")
    if limit.judged_by == "hourly reads":
        raise Refusal("That day has hourly reads, and is judged on them.", field="gas_day")
    if max(limit.hours_in_force()) + HOUR > at:
        raise Refusal("The hours under the order are not over yet.", field="gas_day")
    order.rulings.filter(IN_FORCE, agreement=held, gas_day=gas_day).update(superseded_at=at)
    Ruling.objects.create(
        order=order,
        agreement=held,
        gas_day=gas_day,
        excess_dk=excess_dk,
        reason=reason.strip(),
        by=actor.label,
        recorded_at=at,
    )
    summary = f"Found that {held} burned {excess_dk:,.1f} dk above order {order} on {gas_day}"
    audit(actor, at, Event("curtailment.ruled", summary, held.pk, details={"reason": reason.strip()}))
    look_again(at, order, {held.pk: _days(order, held)})


@transaction.atomic
def set_pipeline_penalty(actor: Actor, at: datetime, pk: int, agreement: str, amount: Decimal) -> None:
    """The whole amount that this agreement's failure caused under the order. It replaces any earlier one."""
    order = locked_order(actor, pk, Role.BILLING)
    held = _held(actor, order, agreement)
    refuse_if_any(list(check_penalty(amount, "amount")))
    days = _days(order, held)
    order.pipeline_penalties.filter(IN_FORCE, agreement=held).update(superseded_at=at)
    PipelinePenalty.objects.create(
        order=order, agreement=held, first_day=days.first, amount=amount, recorded_at=at
    )
    summary = f"Set the pipeline's penalty for {held} under order {order} to ${amount:,.2f}"
    audit(actor, at, Event("curtailment.pipeline_penalty", summary, held.pk))
    look_again(at, order, {held.pk: days})


def _held(actor: Actor, order: Order, number: str) -> Agreement:
    agreement = get_agreement(actor, number)
    if order.drill:
        raise Refusal("A drill cuts and bills nothing.")
    if not order.restrictions.filter(IN_FORCE, agreement=agreement).exists():
        raise Refusal(f"{order} does not limit {agreement}.", field="agreement")
    return agreement


def _days(order: Order, agreement: Agreement) -> Span:
    rows = order.restrictions.filter(IN_FORCE, agreement=agreement)
    found = rows.aggregate(first=Min("first_day"), last=Max("last_day"))
    return Span.of(found["first"], None if rows.filter(last_day=None).exists() else found["last"])
