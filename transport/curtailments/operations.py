"""The steps of an order. Each makes a new version of it and tells everyone whom it affects."""

from collections.abc import Sequence
from datetime import datetime
from decimal import Decimal

from django.db import transaction

from transport.actors import Actor, Role
from transport.curtailments.models import Order, Step, VersionLine
from transport.curtailments.planning import (
    ADJUSTED,
    Adjustments,
    Line,
    Plan,
    Shortfall,
    checked_adjustments,
    cut_so_far,
    order_scope,
    plan_deepening,
    plan_order,
    plan_restoring,
    require_live,
    scope_of,
    step_time,
)
from transport.curtailments.queries import shortfall_at
from transport.curtailments.standings import candidates
from transport.curtailments.versions import apply_lines, look_again, move_ends, record_version, version_lines
from transport.facts import MOST_REASON, check_text
from transport.gas_day import CENTRAL, DAY, Span
from transport.quantities import ZERO
from transport.refusals import NotFound, Refusal, refuse_if_any
from transport.tables import IN_FORCE, lock

LOCK = "curtailments"  # one for all orders, since a plan depends on what the others have cut
MOST_NAME = 60
NEEDS_REASON = (
    "Give the operational reason. The tariff's order may be left only where following it would interrupt "
    "a customer who is not part of the problem."
)


@transaction.atomic
def issue_order(
    actor: Actor,
    at: datetime,
    wanted: Shortfall,
    adjustments: Adjustments | None = None,
    reason: str = "",
    seen: str = "",
) -> Order:
    """`seen` is the digest of the plan that staff were shown."""
    actor.require(Role.GAS_SUPPLY)
    lock(LOCK)
    plan = plan_order(actor, at, wanted, adjustments)
    _check(plan, reason, seen)
    assert plan.from_at
    scope = scope_of(wanted.points, wanted.state)
    order = Order.objects.create(
        name=_name(wanted, plan.from_at),
        drill=wanted.drill,
        cause=wanted.cause.strip(),
        state=scope.state,
        from_at=plan.from_at,
        until_at=wanted.until_at,
    )
    order.points.set(scope.point_ids)
    return _apply(actor, at, order, Step.ISSUED, plan, reason)


@transaction.atomic
def deepen_order(
    actor: Actor,
    at: datetime,
    pk: int,
    shortfall_dk: Decimal,
    from_at: datetime | None = None,
    adjustments: Adjustments | None = None,
    reason: str = "",
    seen: str = "",
) -> Order:
    order = locked_order(actor, pk)
    plan = plan_deepening(actor, at, order, shortfall_dk, from_at, adjustments)
    _check(plan, reason, seen)
    return _apply(actor, at, order, Step.DEEPENED, plan, reason)


@transaction.atomic
def restore_service(
    actor: Actor,
    at: datetime,
    pk: int,
    shortfall_dk: Decimal = ZERO,
    from_at: datetime | None = None,
    seen: str = "",
) -> Order:
    order = locked_order(actor, pk)
    plan = plan_restoring(actor, at, order, shortfall_dk, from_at)
    _check_seen(plan, seen)
    if not shortfall_dk:
        order.until_at = plan.from_at
    return _apply(actor, at, order, Step.RESTORED, plan, "")


@transaction.atomic
def adjust_order(
    actor: Actor, at: datetime, pk: int, allowances: Adjustments, reason: str, from_at: datetime | None = None
) -> Order:
    """Sets these agreements' allowances, None lifting the limit. Nobody else's changes."""
    order = locked_order(actor, pk)
    from_at = step_time(at, order, from_at)
    found = candidates(order_scope(order), from_at, order)
    adjusted = checked_adjustments(allowances, found)
    lines = [
        Line(one, one.limit_dk, adjusted[one.agreement.number], ADJUSTED)
        for one in found
        if one.agreement.number in adjusted
    ]
    if not any(line.changes for line in lines):
        raise Refusal("That is what the order says already.", field="allowed_dk")
    _check_reason(reason)
    apply_lines(at, order, from_at, [line for line in lines if line.changes])
    shortfall = shortfall_at(order, from_at)
    unmet = None if shortfall is None else max(ZERO, shortfall - cut_so_far(order, from_at))
    _record(actor, at, order, Step.ADJUSTED, lines, from_at, shortfall, unmet, reason)
    return order


@transaction.atomic
def extend_order(actor: Actor, at: datetime, pk: int, until_at: datetime | None) -> Order:
    """To a later time, or with None until further notice. Those already restored stay restored."""
    order = locked_order(actor, pk)
    require_live(order, at)
    was = order.until_at
    if was is None:
        raise Refusal("The order runs until further notice. To give it an end, restore service.")
    if until_at is not None and until_at <= was:
        raise Refusal("Give a time after the order's present end.", field="until_at")
    rows = list(order.restrictions.filter(IN_FORCE, until_at=was).select_related("agreement"))
    move_ends(at, rows, until_at)
    order.until_at = until_at
    ids = {row.agreement_id for row in rows}
    lines = [
        VersionLine(agreement=row.agreement, priority=row.priority, allowed_dk=row.allowed_dk) for row in rows
    ]
    look_again(at, order, dict.fromkeys(ids, _days_from(was, order)))
    record_version(
        actor,
        at,
        order,
        Step.EXTENDED,
        effective_at=was,
        lines=lines,
        told=ids,
        shortfall_dk=order.shortfall_dk,
    )
    return order


@transaction.atomic
def cancel_order(actor: Actor, at: datetime, pk: int, reason: str) -> Order:
    """Withdraws the order as if it had never been given: it caps nothing and bills nothing."""
    order = locked_order(actor, pk)
    if order.cancelled_at:
        raise Refusal(f"{order} is cancelled already.")
    refuse_if_any(list(check_text(reason, "reason", None, most=MOST_REASON)))
    rows = order.restrictions.filter(IN_FORCE)
    ids = set(rows.values_list("agreement", flat=True))
    # Nobody needs waking for an old order that a file held by mistake.
    told = ids if order.live_at(at) or order.versions.filter(notices__isnull=False).exists() else set()
    rows.update(superseded_at=at)
    order.pipeline_penalties.filter(IN_FORCE).update(superseded_at=at)
    order.cancelled_at = at
    look_again(at, order, dict.fromkeys(ids, _days_from(order.from_at, order)))
    lines = [VersionLine(agreement_id=agreement) for agreement in ids]
    record_version(
        actor,
        at,
        order,
        Step.CANCELLED,
        effective_at=at,
        lines=lines,
        told=told,
        shortfall_dk=None,
        reason=reason,
    )
    return order


def locked_order(actor: Actor, pk: int, *roles: Role) -> Order:
    actor.require(Role.GAS_SUPPLY, *roles)
    lock(LOCK)
    order = Order.objects.filter(pk=pk).first()
    if order is None:
        raise NotFound
    return order


def _apply(actor: Actor, at: datetime, order: Order, step: Step, plan: Plan, reason: str) -> Order:
    assert plan.from_at
    later = plan.gives_way_to
    apply_lines(at, order, plan.from_at, plan.changed, later.effective_at if later else None)
    if plan.shortfall_dk and not later:
        order.shortfall_dk = plan.shortfall_dk
    _record(actor, at, order, step, plan.lines, plan.from_at, plan.shortfall_dk, plan.unmet_dk, reason)
    return order


def _record(
    actor: Actor,
    at: datetime,
    order: Order,
    step: Step,
    lines: Sequence[Line],
    from_at: datetime,
    shortfall_dk: Decimal | None,
    unmet_dk: Decimal | None,
    reason: str,
) -> None:
    ids = {line.candidate.agreement.pk for line in lines if line.changes}
    look_again(at, order, dict.fromkeys(ids, _days_from(from_at, order)))
    record_version(
        actor,
        at,
        order,
        step,
        effective_at=from_at,
        lines=version_lines(line for line in lines if line.changes or line.allowed_dk != line.planned_dk),
        told=ids,
        shortfall_dk=shortfall_dk,
        unmet_dk=unmet_dk,
        reason=reason,
    )


def _days_from(from_at: datetime, order: Order) -> Span:
    """Wide enough for any tariff's clock."""
    return Span.of(from_at.date() - DAY, order.until_at and order.until_at.date() + DAY)


def _check(plan: Plan, reason: str, seen: str) -> None:
    _check_seen(plan, seen)
    if not plan.changed:
        raise Refusal("The plan cuts nobody, so there is nothing to issue.", code="empty")
    if plan.adjustments:
        _check_reason(reason)


def _check_seen(plan: Plan, seen: str) -> None:
    if seen and seen != plan.digest:
        raise Refusal("The plan has changed since it was shown. Check it, then send it again.", code="stale")


def _check_reason(reason: str) -> None:
    if not reason.strip():
        raise Refusal(NEEDS_REASON, field="reason", code="required")
    refuse_if_any(list(check_text(reason, "reason", None, most=MOST_REASON)))


def _name(wanted: Shortfall, from_at: datetime) -> str:
    if name := " ".join(wanted.name.split()):
        refuse_if_any(list(check_text(name, "name", None, most=MOST_NAME)))
        if Order.objects.filter(name__iexact=name).exists():
            raise Refusal(f"There is an order {name} already.", field="name")
        return name
    stem = f"{'DRILL' if wanted.drill else 'CUR'}-{from_at.astimezone(CENTRAL.zone):%Y%m%d}-"
    taken = {
        name.upper() for name in Order.objects.filter(name__istartswith=stem).values_list("name", flat=True)
    }
    return next(name for n in range(1, len(taken) + 2) if (name := f"{stem}{n}") not in taken)
