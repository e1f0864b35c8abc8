"""Warns when a month's projection reaches a tier that it has not reached before."""

from collections import defaultdict
from collections.abc import Mapping
from datetime import date, datetime

from billing.charges.wording import dollars, imbalance_text
from billing.outlook.ahead import Expected, Outlook, outlooks, priced
from billing.outlook.models import TierAlert
from transport.actors import Actor, Role
from transport.agreements.models import Appointment
from transport.agreements.queries import appointments_by_agreement
from transport.gas_day import EARLIEST_DAY, Span, month_span
from transport.nominations.rules import enclosing
from transport.notices.operations import Message, notify
from transport.suggestions.prospects import oldest_reads


def alert_of_crossings(at: datetime, expected: Mapping[int, Expected]) -> None:
    """`expected` is from the whole history. Call it in a transaction."""
    beyond = {pk: it for pk, it in expected.items() if it.projected.position.tier > 1 and _is_sure(it)}
    earlier = TierAlert.objects.filter(agreement__in=beyond, month__in={it.month for it in beyond.values()})
    warned = {(row.agreement_id, row.month, row.undertake): row.tier for row in earlier}
    fresh = {}
    for pk, it in beyond.items():
        position = it.projected.position
        if position.tier > warned.get((pk, it.month, position.imbalance > 0), 1):
            fresh[pk] = TierAlert(
                agreement_id=pk, month=it.month, undertake=position.imbalance > 0, tier=position.tier
            )
    if not fresh:
        return
    TierAlert.objects.bulk_create(
        fresh.values(),
        update_conflicts=True,
        unique_fields=["agreement", "month", "undertake"],
        update_fields=["tier"],
    )
    found = priced({pk: beyond[pk] for pk in fresh})
    messages = [_message(it, it.expected.prospect.point.agreement.customer_id) for it in found.values()]
    # A marketer with only some of the days, or of the history, is told what those come to.
    oldest, in_part = oldest_reads(found), defaultdict(set)
    for row in _still_nominating(found):
        outlook = found[row.agreement_id]
        if _sees_all(row, outlook.expected, oldest.get(row.agreement_id, EARLIEST_DAY)):
            messages.append(_message(outlook, row.organization_id))
        else:
            in_part[row.organization_id, Role(row.role)].add(row.agreement_id)
    for (organization, role), ids in in_part.items():
        seen = outlooks(Actor(role, "", "task", organization_id=organization), at, ids).values()
        messages += [_message(it, organization) for it in seen if it.expected.projected.position.tier > 1]
    notify(at, messages)


def _is_sure(expected: Expected) -> bool:
    return expected.prospect.forecast is not None and not expected.prospect.forecast.rough


def _still_nominating(found: Mapping[int, Outlook]) -> list[Appointment]:
    if not found:
        return []
    months = enclosing(month_span(it.expected.month) for it in found.values())
    return [
        row
        for pk, rows in appointments_by_agreement(found, months).items()
        for row in rows
        if row.span.last >= found[pk].expected.prospect.today
    ]


def _sees_all(appointment: Appointment, expected: Expected, oldest_read: date) -> bool:
    days = expected.projected.days
    knows_history = appointment.shares_history or appointment.start <= oldest_read
    return knows_history and appointment.span.covers(Span(days[0].day, days[-1].day))


def _message(outlook: Outlook, organization_id: int) -> Message:
    expected, cost = outlook.expected, outlook.bill.tier_cost
    agreement, position = expected.prospect.point.agreement, expected.projected.position
    band, side = position.slices[-1].band, "undertake" if position.imbalance > 0 else "overtake"
    body = (
        f"If use follows the forecast and nominations stay as they are, {agreement.number} will end "
        f"{expected.month:%B} with {imbalance_text(position.imbalance)}. That is in the tier {band}."
    )
    if cost:
        body += f" At the latest prices, which are estimates, the tiers would cost about {dollars(cost)}."
    if expected.open_days:
        body += "\n\nThe suggested nominations steer it back."
        body += " You will hear again only if it reaches a further tier."
    return Message(
        "imbalance.projected",
        f"{agreement.number} is heading for an imbalance {band} in {expected.month:%B}",
        body,
        f"/agreements/{agreement.pk}/outlook/",
        key=f"projected {agreement.pk} {expected.month} {side} {position.tier} {organization_id}",
        organization_ids=[organization_id],
        agreement_id=agreement.pk,
        data={
            "month": f"{expected.month:%Y-%m}",
            "imbalance_dk": str(position.imbalance),
            "tier": position.tier,
        },
    )
