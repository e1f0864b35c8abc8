"""Delivery points: transportation agreements with the terms and parties that they have on each day."""

from collections.abc import Collection, Sequence
from datetime import date
from decimal import Decimal
from typing import Any, NamedTuple

from django.db.models import QuerySet

from transport.actors import Actor
from transport.agreements.access import visible_agreements
from transport.agreements.models import Appointment, Terms
from transport.agreements.queries import overlapping, terms_during
from transport.gas_day import Span
from transport.prepared import all_rows, built_once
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
    return _services(all_rows(_described(terms)), span)


def services_of(book: TariffBook, agreement_ids: Collection[int], span: Span) -> list[Service]:
    """The same for agreements whose access the caller has checked."""
    codes = {version.code for version in book if version.nominations}
    return _services([row for row in _terms_of(agreement_ids, span) if row[2] in codes], span)


def _described(terms: QuerySet[Terms]) -> QuerySet[Any, Any]:
    return terms.order_by("agreement__number", "start").values_list(
        "agreement", "agreement__number", "agreement__tariff", "agreement__customer",
        "agreement__customer__name", "receipt_point", "receipt_point__name",
        "start", "end", "max_daily_dk", "other_arrangements",
    )  # fmt: skip


@built_once
def _terms_of(ids: Collection[int], span: Span) -> QuerySet[Any, Any]:
    return _described(terms_during(span).filter(among("agreement", ids)))


@built_once
def _marketers(ids: Collection[int], span: Span) -> QuerySet[Any, Any]:
    rows = Appointment.objects.filter(IN_FORCE, overlapping(span), among("agreement", ids)).order_by("-role")
    return rows.values_list("agreement", "start", "end", "organization", "organization__name")


def _services(rows: Sequence[tuple[Any, ...]], span: Span) -> list[Service]:
    marketers: dict[int, list[tuple[Span, Party]]] = {}
    # By id: with stale statistics, the terms as a subquery would run again for every appointment.
    for pk, start, end, organization, name in _marketers({row[0] for row in rows}, span):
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
