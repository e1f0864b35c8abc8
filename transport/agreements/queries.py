"""Agreements' dated facts, for many agreements in one query. `access` decides who may see them."""

from collections import defaultdict
from collections.abc import Collection, Iterable
from datetime import date
from typing import Any, TypeVar

from django.db.models import Q, QuerySet
from django.db.models.functions import Lower

from transport.agreements.models import (
    Agreement,
    Appointment,
    DatedFact,
    Meter,
    NegotiatedRate,
    ReceiptPoint,
    Terms,
)
from transport.gas_day import ALL_DAYS, Span
from transport.prepared import built_once
from transport.tables import IN_FORCE, among

Dated = TypeVar("Dated", bound=DatedFact)


def overlapping(span: Span) -> Q:
    """For anything with a `start` and an `end` that may be open."""
    return Q(start__lte=span.last) & (Q(end=None) | Q(end__gte=span.first))


def terms_during(span: Span) -> QuerySet[Terms]:
    return Terms.objects.filter(IN_FORCE, overlapping(span)).order_by("start")


@built_once
def days_of_service(ids: Collection[int], span: Span) -> QuerySet[Any, Any]:
    terms = terms_during(span).filter(among("agreement", ids))
    return terms.values_list("agreement", "start", "end", "meter", "firm_daily_dk")


def terms_by_agreement(
    agreement_ids: Collection[int], span: Span = ALL_DAYS, *, places: bool = True
) -> dict[int, list[Terms]]:
    """With `places`, each has its meter and receipt point loaded."""
    rows = terms_during(span).filter(among("agreement", agreement_ids))
    return _grouped(rows.select_related("meter", "receipt_point") if places else rows, "agreement_id")


def terms_by_meter(meter_ids: Collection[int], span: Span = ALL_DAYS) -> dict[int, list[Terms]]:
    return _grouped(terms_during(span).filter(meter__in=meter_ids).select_related("agreement"), "meter_id")


def nearest_terms(agreement_ids: Collection[int], day: date) -> dict[int, Terms]:
    """The terms on `day`, or the first or last ones where that day is outside the agreement."""
    return {
        pk: next((terms for terms in reversed(rows) if terms.start <= day), rows[0])
        for pk, rows in terms_by_agreement(agreement_ids).items()
    }


def appointments_by_agreement(
    agreement_ids: Collection[int], span: Span = ALL_DAYS
) -> dict[int, list[Appointment]]:
    rows = Appointment.objects.filter(IN_FORCE, overlapping(span), agreement__in=agreement_ids)
    return _grouped(rows.select_related("organization").order_by("start"), "agreement_id")


def rates_by_agreement(
    agreement_ids: Collection[int], span: Span = ALL_DAYS
) -> dict[int, list[NegotiatedRate]]:
    rows = NegotiatedRate.objects.filter(IN_FORCE, overlapping(span), agreement__in=agreement_ids)
    return _grouped(rows.order_by("start"), "agreement_id")


def on_day(rows: Iterable[Dated], day: date) -> Dated | None:
    for row in rows:
        if row.start <= day and (row.end is None or day <= row.end):
            return row
    return None


def shipper_on(appointments: Iterable[Appointment], day: date) -> Appointment | None:
    """Who brings the gas to the receipt point that day: the shipper, or the agent where none is named."""
    return on_day(sorted(appointments, key=lambda row: row.role != "shipper"), day)


def agreements_named(numbers: Iterable[str]) -> dict[str, Agreement]:
    """Keyed by the number in lower case, since people type numbers in any case."""
    rows = Agreement.objects.alias(key=Lower("number")).filter(key__in={text.lower() for text in numbers})
    return {row.number.lower(): row for row in rows}


def meters_named(numbers: Iterable[str]) -> dict[str, Meter]:
    rows = Meter.objects.alias(key=Lower("number")).filter(key__in={text.lower() for text in numbers})
    return {row.number.lower(): row for row in rows}


def points_named(names: Iterable[str]) -> dict[str, ReceiptPoint]:
    rows = ReceiptPoint.objects.alias(key=Lower("name")).filter(key__in={text.lower() for text in names})
    return {row.name.lower(): row for row in rows}


def _grouped(rows: Iterable[Dated], key: str) -> dict[int, list[Dated]]:
    groups = defaultdict(list)
    for row in rows:
        groups[getattr(row, key)].append(row)
    return dict(groups)
