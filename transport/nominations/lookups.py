"""The two queries that every submission makes, prepared once for each organization."""

from collections.abc import Collection
from functools import lru_cache
from typing import Any

from django.db import models
from django.db.models import Exists, F, Func, OuterRef, Q
from django.db.models.functions import Lower

from transport.actors import Actor, Role
from transport.agreements.access import restrict, visible_agreements
from transport.agreements.models import Agreement, Terms
from transport.gas_day import Span
from transport.metering.models import Outage
from transport.nominations.models import Confirmation
from transport.prepared import Prepared, Slot, columns, instance
from transport.tables import IN_FORCE

FLAGS = ("served", "suspended", "confirmed")


def agreements_numbered(actor: Actor, numbers: Collection[str], *, lock: bool) -> list[Agreement]:
    """Numbers are in lower case. Locks are taken in order of id, so that two batches cannot deadlock."""
    query = _agreements(actor.role, actor.organization_id, lock, len(numbers) == 1)
    return [instance(Agreement, row) for row in query(wanted=_asked(numbers))]


def terms_with_flags(actor: Actor, agreement_ids: Collection[int], span: Span) -> list[Any]:
    """`Terms` during the span, each saying which closer looks it can do without.

    `served`: the actor may see every day of the span. `suspended`: service has been suspended at some time.
    `confirmed`: its receipt point has a confirmation in the span.
    """
    query, found = _terms(actor.role, actor.organization_id, len(agreement_ids) == 1), []
    for row in query(wanted=_asked(agreement_ids), first=span.first, last=span.last):
        found.append(terms := instance(Terms, row[: -len(FLAGS)]))
        vars(terms).update(zip(FLAGS, row[-len(FLAGS) :], strict=True))
    return found


@lru_cache(maxsize=1024)
def _agreements(role: Role, organization_id: int | None, lock: bool, single: bool) -> Prepared:
    rows = visible_agreements(Actor(role, "", "", organization_id=organization_id))
    rows = rows.filter(_wanted(Lower("number"), single)).order_by("pk").values_list(*columns(Agreement))
    return Prepared(rows.select_for_update(no_key=True) if lock else rows)


@lru_cache(maxsize=1024)
def _terms(role: Role, organization_id: int | None, single: bool) -> Prepared:
    actor = Actor(role, "", "", organization_id=organization_id)
    first, last = Slot("first", models.DateField()), Slot("last", models.DateField())
    same = Terms.objects.filter(pk=OuterRef("pk")).annotate(first=first, last=last)
    outages = Outage.objects.filter(agreement=OuterRef("agreement"), suspended_from__lte=last)
    confirmations = Confirmation.objects.filter(
        IN_FORCE, receipt_point=OuterRef("receipt_point"), gas_day__gte=first, gas_day__lte=last
    )
    rows = Terms.objects.filter(
        IN_FORCE, _wanted(F("agreement"), single), Q(end=None) | Q(end__gte=first), start__lte=last
    )
    flagged = rows.annotate(
        served=Exists(restrict(same, actor, "first", "last")),
        suspended=Exists(outages),
        confirmed=Exists(confirmations),
    )
    return Prepared(flagged.order_by("start").values_list(*columns(Terms), *FLAGS))


def _wanted(value: Any, single: bool) -> Func:
    """PostgreSQL keeps its plan for a single value, where for an array it would plan anew each time."""
    joiner = " = (" if single else " = ANY("
    slot = Slot("wanted", models.TextField())
    return Func(
        value, slot, template="%(expressions)s)", arg_joiner=joiner, output_field=models.BooleanField()
    )


def _asked(values: Collection[Any]) -> Any:
    return next(iter(values)) if len(values) == 1 else list(values)
