"""The orders that an actor may see, and their notices."""

from datetime import datetime

from django.db.models import Exists, OuterRef, Q, QuerySet

from transport.actors import Actor
from transport.agreements.access import restrict, visible_agreements
from transport.curtailments.models import Order, OrderNotice, Restriction
from transport.curtailments.queries import not_over
from transport.gas_day import CENTRAL, Span
from transport.refusals import Forbidden, NotFound


def visible_restrictions(actor: Actor, at: datetime) -> QuerySet[Restriction]:
    """Superseded ones too. An agent or shipper sees those that begin, end or hold while it serves."""
    rows = Restriction.objects.all()
    if actor.is_staff:
        return rows
    today = Span(CENTRAL.day_of(at), CENTRAL.day_of(at))
    return (
        restrict(rows, actor, "first_day")
        | restrict(rows.filter(last_day__isnull=False), actor, "last_day")
        | rows.filter(not_over(at), from_at__lte=at, agreement__in=visible_agreements(actor, today))
    )


def visible_orders(actor: Actor, at: datetime) -> QuerySet[Order]:
    orders = Order.objects.order_by("-from_at", "-pk")
    return orders if actor.is_staff else orders.filter(pk__in=visible_restrictions(actor, at).values("order"))


def get_order(actor: Actor, at: datetime, pk: int) -> Order:
    order = visible_orders(actor, at).filter(pk=pk).first()
    if order is None:
        raise NotFound
    return order


def live(at: datetime) -> Q:
    """For orders: in force, or yet to begin."""
    return Q(cancelled_at=None) & (Q(until_at=None) | Q(until_at__gt=at))


def unacknowledged(actor: Actor, at: datetime) -> QuerySet[OrderNotice]:
    """Customers' latest notices that nobody has answered, for limits that are not over."""
    if not actor.is_staff:
        raise Forbidden
    held = Restriction.objects.filter(
        not_over(at), order=OuterRef("version__order"), agreement=OuterRef("agreement")
    )
    asked = OrderNotice.objects.filter(
        Exists(held), notice__answerer__isnull=False, notice__replaced_by=None, notice__acknowledgement=None
    )
    return asked.select_related("notice", "agreement", "organization", "version__order")


def call_list(actor: Actor, at: datetime) -> QuerySet[OrderNotice]:
    """Those of them that have run out of contacts."""
    return unacknowledged(actor, at).filter(notice__call_list_at__isnull=False)
