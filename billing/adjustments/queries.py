from collections import defaultdict
from collections.abc import Collection, Sequence
from datetime import date

from django.db.models import QuerySet

from billing.adjustments.models import LocalTax, PipelineCharge
from transport.agreements.models import Appointment
from transport.agreements.queries import overlapping, terms_during
from transport.gas_day import Span
from transport.tables import IN_FORCE
from transport.tariffs.queries import tariff_book


def charges_during(span: Span) -> QuerySet[PipelineCharge]:
    charges = PipelineCharge.objects.filter(IN_FORCE, gas_day__range=(span.first, span.last))
    return charges.select_related("receipt_point", "shipper").order_by("gas_day", "reference", "kind", "pk")


def sharers(charges: Sequence[PipelineCharge]) -> dict[int, list[int]]:
    """By charge: the transportation agreements at its point that day, or its shipper's or agent's there."""
    if not charges:
        return {}
    span = Span(min(charge.gas_day for charge in charges), max(charge.gas_day for charge in charges))
    codes = {version.code for version in tariff_book() if version.is_transportation}
    terms = terms_during(span).filter(
        receipt_point__in={charge.receipt_point_id for charge in charges}, agreement__tariff__in=codes
    )
    at_point = defaultdict(list)
    for point, agreement, start, end in terms.values_list("receipt_point", "agreement", "start", "end"):
        at_point[point].append((agreement, Span.of(start, end)))
    served = defaultdict(list)
    if named := {charge.shipper_id for charge in charges if charge.shipper_id}:
        appointments = Appointment.objects.filter(IN_FORCE, overlapping(span), organization__in=named)
        for by, agreement, start, end in appointments.values_list(
            "organization", "agreement", "start", "end"
        ):
            served[by, agreement].append(Span.of(start, end))
    return {
        charge.pk: [
            agreement
            for agreement, days in at_point[charge.receipt_point_id]
            if charge.gas_day in days
            and (
                charge.shipper_id is None
                or any(charge.gas_day in run for run in served.get((charge.shipper_id, agreement), ()))
            )
        ]
        for charge in charges
    }


def taxes_by_community(until: date) -> dict[str, list[LocalTax]]:
    """Keyed by the community in lower case, oldest first."""
    found = defaultdict(list)
    for tax in LocalTax.objects.filter(IN_FORCE, start__lte=until).order_by("start", "name"):
        found[tax.community.lower()].append(tax)
    return dict(found)


def levied_on(taxes: Collection[LocalTax], day: date) -> list[LocalTax]:
    """Of one community's taxes, oldest first, those in force on `day`."""
    latest = {tax.name.lower(): tax for tax in taxes if tax.start <= day}
    return [tax for tax in latest.values() if day in tax.span and tax.percent]
