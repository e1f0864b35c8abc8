"""Delivery points: transportation agreements with the terms and parties that they have on each day."""

from collections.abc import Sequence
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from django.db.models import QuerySet

from transport.actors import Actor
from transport.agreements.access import visible_agreements
from transport.agreements.models import Appointment, Terms
from transport.agreements.queries import overlapping
from transport.gas_day import Span
from transport.tables import IN_FORCE, among
from transport.tariffs.rules import TariffBook


class Party(NamedTuple):
    id: int
    name: str


class Service(NamedTuple):
    """A run of days on which an agreement's terms stay the same."""

    agreement_id: int
    number: str
    tariff: str
    customer: Party
    point: Party
    span: Span
    max_daily_dk: Decimal | None
    other_arrangements: bool
    marketers: Sequence[tuple[Span, Party]]  # shippers before agents

    def marketers_on(self, day: date) -> list[Party]:
        return [party for span, party in self.marketers if day in span]

    def nominators_on(self, day: date) -> list[Party]:
        """Whose job it is to nominate the day."""
        return self.marketers_on(day) or [self.customer]

    def shipper_on(self, day: date) -> Party:
        """The shipper, else the agent, else the customer, who then ships its own gas."""
        return self.nominators_on(day)[0]


def visible_terms(actor: Actor, span: Span) -> QuerySet[Terms]:
    """For `services`. Over more than one day, an agent may not serve every day of what comes back."""
    return Terms.objects.filter(agreement__in=visible_agreements(actor, span).values("pk"))


def services(book: TariffBook, terms: QuerySet[Terms], span: Span) -> list[Service]:
    """The transportation service among these terms during the span, by agreement number. Two queries."""
    codes = {version.code for version in book if version.nominations}
    terms = terms.filter(IN_FORCE, overlapping(span), agreement__tariff__in=codes)
    rows = terms.order_by("agreement__number", "start").values_list(
        "agreement", "agreement__number", "agreement__tariff", "agreement__customer",
        "agreement__customer__name", "receipt_point", "receipt_point__name",
        "start", "end", "max_daily_dk", "other_arrangements",
    )  # fmt: skip
    # By id: with stale statistics, `terms` as a subquery would run again for every appointment.
    appointments = Appointment.objects.filter(
        IN_FORCE, overlapping(span), among("agreement", {row[0] for row in rows})
    )
    marketers: dict[int, list[tuple[Span, Party]]] = {}
    for pk, start, end, organization, name in appointments.order_by("-role").values_list(
        "agreement", "start", "end", "organization", "organization__name"
    ):
        marketers.setdefault(pk, []).append((Span.of(start, end), Party(organization, name)))
    return [
        Service(
            pk,
            number,
            code,
            Party(customer, name),
            Party(point, place),
            days,
            most,
            any_day,
            marketers.get(pk, ()),
        )
        for pk, number, code, customer, name, point, place, start, end, most, any_day in rows
        if (days := span.overlap(Span.of(start, end)))
    ]
