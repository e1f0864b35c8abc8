"""Warns when a month's projection reaches a tier that it has not reached before."""

from collections import defaultdict
from collections.abc import Mapping
from datetime import datetime

from billing.charges.wording import dollars, imbalance_text
from billing.outlook.ahead import Expected, Outlook, outlooks, priced
from billing.outlook.models import TierAlert
from transport.actors import Actor, Role
from transport.agreements.queries import appointments_by_agreement
from transport.gas_day import month_span
from transport.nominations.rules import enclosing
from transport.notices.operations import Message, notify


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
    # Each marketer is told what its own days and its own sight of the history come to.
    for (organization, role), ids in _marketers({pk: beyond[pk] for pk in fresh}).items():
        seen = outlooks(Actor(role, "", "task", organization_id=organization), at, ids).values()
        messages += [_message(it, organization) for it in seen if it.expected.projected.position.tier > 1]
    notify(at, messages)


def _is_sure(expected: Expected) -> bool:
    return expected.prospect.forecast is not None and not expected.prospect.forecast.rough


def _marketers(expected: Mapping[int, Expected]) -> dict[tuple[int, Role], set[int]]:
    """Those that still have days to nominate."""
    found = defaultdict(set)
    months = enclosing(month_span(it.month) for it in expected.values())
    for pk, appointments in appointments_by_agreement(expected, months).items():
        for row in appointments:
            if row.span.last >= expected[pk].prospect.today:
                found[row.organization_id, Role(row.role)].add(pk)
    return found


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
