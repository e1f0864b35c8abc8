"""What the tiers cost in a past month, and what they would have cost with the suggestions."""

from collections.abc import Collection
from dataclasses import dataclass, replace
from datetime import date, datetime
from decimal import Decimal

from billing.charges.bill import Bill
from billing.charges.engine import price_month
from billing.statements.gathering import gather_inputs
from transport.actors import Actor
from transport.agreements.models import Agreement
from transport.suggestions.replay import replay_month


@dataclass(frozen=True, slots=True)
class Hindsight:
    agreement: Agreement
    month: date
    actual: Bill  # use their positions and tier costs. Their lines are not for every actor.
    suggested: Bill
    unread: int  # days; with any, the month cannot be judged

    @property
    def difference(self) -> Decimal | None:
        """Positive where the suggestions would have cost less."""
        if self.unread or self.actual.tier_cost is None or self.suggested.tier_cost is None:
            return None
        return self.actual.tier_cost - self.suggested.tier_cost


def hindsight(
    actor: Actor, at: datetime, agreement_ids: Collection[int], month: date
) -> dict[int, Hindsight]:
    """For a month that has ended. An agent or shipper must have served all of it."""
    replayed, found = replay_month(actor, agreement_ids, month, keep_actual=True), {}
    for pk, inputs in gather_inputs(replayed, month, at, with_shares=False).items():
        point, days = replayed[pk]
        if inputs.running or len(days) < len(inputs.days):
            continue
        inputs = replace(inputs, waivers=())
        # Staff's treatments stand either way.
        taken = [
            it.service.facts._replace(treatment=facts.treatment)
            for it, facts in zip(days, inputs.days, strict=True)
        ]
        unread = sum(facts.used is None for facts in inputs.days)
        found[pk] = Hindsight(
            point.agreement, month, price_month(inputs), price_month(inputs.with_days(taken)), unread
        )
    return found
