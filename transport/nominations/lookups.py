"""The two queries that every submission makes, compiled once for each organization.

Just before a deadline, building their SQL anew would cost more than all the rest of a request.
"""

from collections.abc import Callable, Collection
from functools import lru_cache
from typing import Any, TypeVar

from django.db import connection, models
from django.db.models import Exists, Expression, F, Func, OuterRef, Q, QuerySet
from django.db.models.functions import Lower

from transport.actors import Actor, Role
from transport.agreements.access import restrict, visible_agreements
from transport.agreements.models import Agreement, Terms
from transport.gas_day import Span
from transport.metering.models import Outage
from transport.nominations.models import Confirmation
from transport.tables import IN_FORCE

Row = TypeVar("Row", bound=models.Model)


def agreements_numbered(actor: Actor, numbers: Collection[str], *, lock: bool) -> list[Agreement]:
    """Numbers are in lower case. Locks are taken in order of id, so that two batches cannot deadlock."""
    return _agreements(actor.role, actor.organization_id, lock)(numbers=list(numbers))


def terms_with_flags(actor: Actor, agreement_ids: Collection[int], span: Span) -> list[Any]:
    """`Terms` during the span, each saying which closer looks it can do without.

    `served`: the actor may see every day of the span. `suspended`: service has been suspended at some time.
    `confirmed`: its receipt point has a confirmation in the span.
    """
    return _terms(actor.role, actor.organization_id)(
        ids=list(agreement_ids), first=span.first, last=span.last
    )


@lru_cache(maxsize=1024)
def _agreements(role: Role, organization_id: int | None, lock: bool) -> Callable[..., list[Agreement]]:
    rows = visible_agreements(Actor(role, "", "", organization_id=organization_id))
    rows = rows.filter(_among(Lower("number"), "numbers")).order_by("pk")
    return _compiled(rows.select_for_update(no_key=True) if lock else rows)


@lru_cache(maxsize=1024)
def _terms(role: Role, organization_id: int | None) -> Callable[..., list[Terms]]:
    actor, first, last = Actor(role, "", "", organization_id=organization_id), _Slot("first"), _Slot("last")
    same = Terms.objects.filter(pk=OuterRef("pk")).annotate(first=first, last=last)
    outages = Outage.objects.filter(agreement=OuterRef("agreement"), suspended_from__lte=last)
    confirmations = Confirmation.objects.filter(
        IN_FORCE, receipt_point=OuterRef("receipt_point"), gas_day__gte=first, gas_day__lte=last
    )
    rows = Terms.objects.filter(
        IN_FORCE, _among(F("agreement"), "ids"), Q(end=None) | Q(end__gte=first), start__lte=last
    )
    flagged = rows.annotate(
        served=Exists(restrict(same, actor, "first", "last")),
        suspended=Exists(outages),
        confirmed=Exists(confirmations),
    )
    return _compiled(flagged.order_by("start"))


class _Slot(Expression):
    """A parameter whose value comes with each call."""

    def __init__(self, name: str):
        super().__init__(models.DateField())
        self.name = name

    def as_sql(self, compiler: Any, connection: Any) -> tuple[str, tuple[Any, ...]]:
        return "%s", (self,)


def _among(value: Any, slot: str) -> Func:
    return Func(
        value,
        _Slot(slot),
        template="%(expressions)s)",
        arg_joiner=" = ANY(",
        output_field=models.BooleanField(),
    )


def _compiled(rows: QuerySet[Row]) -> Callable[..., list[Row]]:
    sql, params = rows.query.get_compiler(connection=connection).as_sql()

    def run(**values: Any) -> list[Row]:
        filled = [values[param.name] if isinstance(param, _Slot) else param for param in params]
        return list(rows.model._default_manager.raw(sql, filled))

    return run
