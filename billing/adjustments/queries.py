from collections import defaultdict
from collections.abc import Mapping, Sequence
from datetime import date

from django.db.models import QuerySet

from billing.adjustments.models import LocalTax, PipelineCharge, ShareWaiver
from billing.charges.inputs import Tax
from billing.charges.sharing import PassedCharge, PipelineShare, share_charge
from transport.agreements.models import Agreement, Appointment
from transport.agreements.queries import overlapping, terms_during
from transport.balancing.queries import facts_by_day
from transport.balancing.rules import DayFacts
from transport.chunks import batched
from transport.gas_day import ALL_DAYS, DAY, Span
from transport.refusals import NotFound
from transport.tables import IN_FORCE, among
from transport.tariffs.queries import tariff_book

READ_AT_ONCE = 1000  # agreements, to bound memory at a large receipt point


def charges_during(span: Span) -> QuerySet[PipelineCharge]:
    charges = PipelineCharge.objects.filter(IN_FORCE, gas_day__range=(span.first, span.last))
    return charges.select_related("receipt_point", "shipper").order_by("gas_day", "reference", "kind", "pk")


def get_charge(charge_id: int) -> PipelineCharge:
    charge = charges_during(ALL_DAYS).filter(pk=charge_id).first()
    if charge is None:
        raise NotFound("That pipeline charge is no longer in force.")
    return charge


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


def shares_of(
    charges: Sequence[PipelineCharge], known: Mapping[int, Sequence[DayFacts]] | None = None
) -> dict[int, dict[int, PipelineShare]]:
    """By charge and agreement. `known` holds days that the caller has read already."""
    if not charges:
        return {}
    members, known = sharers(charges), known or {}
    ids = {pk for pks in members.values() for pk in pks}
    wanted = {charge.gas_day for charge in charges}
    days = {pk: known[pk] for pk in ids & known.keys()}
    for others in batched(sorted(ids - known.keys()), READ_AT_ONCE):
        read = facts_by_day(others, Span(min(wanted), max(wanted)))
        days |= {pk: [facts for facts in own if facts.day in wanted] for pk, own in read.items()}
    facts_on = {(pk, facts.day): facts for pk, own in days.items() for facts in own if facts.day in wanted}
    numbers = dict(Agreement.objects.filter(among("pk", ids)).values_list("pk", "number"))
    waivers = ShareWaiver.objects.filter(IN_FORCE, charge__in=charges)
    reasons = {(charge, pk): why for charge, pk, why in waivers.values_list("charge", "agreement", "reason")}
    found = {}
    for charge in charges:
        day = charge.gas_day
        passed = PassedCharge(
            charge.reference, charge.receipt_point.name, day, charge.kind, charge.direction, charge.amount,
            charge.firm_amount,
        )  # fmt: skip
        there = {numbers[pk]: facts_on.get((pk, day)) or DayFacts(day, None) for pk in members[charge.pk]}
        shares = share_charge(passed, there)
        found[charge.pk] = {
            pk: shares[numbers[pk]]._replace(waived=reasons.get((charge.pk, pk), ""))
            for pk in members[charge.pk]
            if numbers[pk] in shares
        }
    return found


def taxes_during(span: Span) -> dict[str, list[Tax]]:
    """Keyed by the community in lower case. Each rate runs until its end, or until the next one starts."""
    found = defaultdict(list)
    following: dict[tuple[str, str], date] = {}
    for tax in LocalTax.objects.filter(IN_FORCE, start__lte=span.last).order_by("-start", "name"):
        key = (tax.community.lower(), tax.name.lower())
        last = min(tax.span.last, following[key] - DAY) if key in following else tax.span.last
        following[key] = tax.start
        if days := Span(tax.start, last).overlap(span):
            found[key[0]].append(Tax(days.first, days.last, tax.community, tax.name, tax.percent))
    return dict(found)
