"""Reads agreements as `Contract`s and writes the difference back, superseding what changed."""

from collections.abc import Collection, Iterator, Mapping
from dataclasses import asdict
from datetime import datetime
from typing import Any

from transport.agreements.models import Agreement, Appointment, Meter, ReceiptPoint, Terms
from transport.agreements.queries import (
    appointments_by_agreement,
    meters_named,
    points_named,
    terms_by_agreement,
)
from transport.agreements.rules import PROVISIONS, Appointee, Contract, Provisions
from transport.agreements.timeline import open_end
from transport.changes.operations import mark_changed
from transport.gas_day import Span
from transport.parties.organizations import ensure_organizations
from transport.tables import IN_FORCE

APPOINTED = ("agent", "shipper")


def read_contracts(agreement_ids: Collection[int]) -> dict[int, Contract]:
    terms, appointments = terms_by_agreement(agreement_ids), appointments_by_agreement(agreement_ids)
    contracts = {}
    for pk, customer, tariff in Agreement.objects.filter(pk__in=agreement_ids).values_list(
        "pk", "customer__name", "tariff"
    ):
        agent, shipper = (
            {row.span: _appointee(row) for row in appointments.get(pk, []) if row.role == role}
            for role in APPOINTED
        )
        contracts[pk] = Contract(
            customer, tariff, {row.span: provisions_of(row) for row in terms[pk]}, agent, shipper
        )
    return contracts


def provisions_of(terms: Terms) -> Provisions:
    named: dict[str, Any] = {
        "meter": terms.meter.number,
        "receipt_point": terms.receipt_point.name if terms.receipt_point else None,
        "firm_tariff": terms.firm_tariff_id,
    }
    return Provisions(**named, **{name: getattr(terms, name) for name in PROVISIONS if name not in named})


def _appointee(row: Appointment) -> Appointee:
    return Appointee(row.organization.name, row.shares_history)


def write_contracts(
    at: datetime, contracts: Mapping[str, Contract], stored: Mapping[str, Agreement]
) -> dict[str, Agreement]:
    """Both are keyed by agreement number. Organizations, points and meters are created by name."""
    before = read_contracts([agreement.pk for agreement in stored.values()])
    organizations = ensure_organizations(
        name for contract in contracts.values() for name in _parties(contract)
    )
    agreements = {number: stored.get(number) or Agreement(number=number) for number in contracts}
    for number, contract in contracts.items():
        agreement = agreements[number]
        agreement.customer, agreement.tariff_id = organizations[contract.customer.lower()], contract.tariff
        agreement.start, agreement.end = contract.term.first, open_end(contract.term)
    known = [agreement for agreement in agreements.values() if agreement.pk]
    Agreement.objects.bulk_update(known, ["customer", "tariff", "start", "end"], batch_size=500)
    Agreement.objects.bulk_create([row for row in agreements.values() if row.pk is None], batch_size=2000)
    after = {agreements[number].pk: contract for number, contract in contracts.items()}
    _write_terms(at, after)
    _write_appointments(at, after, {name: row.pk for name, row in organizations.items()})
    spans = {pk: _days_that_differ(before.get(pk), contract) for pk, contract in after.items()}
    mark_changed(at, "The agreement's terms changed", {pk: span for pk, span in spans.items() if span})
    return agreements


def _parties(contract: Contract) -> Iterator[tuple[str, str]]:
    yield contract.customer, "customer"
    for role in APPOINTED:
        yield from ((who.organization, role) for who in getattr(contract, role).values())


def _write_terms(at: datetime, contracts: Mapping[int, Contract]) -> None:
    wanted = {(pk, *run) for pk, contract in contracts.items() for run in contract.provisions.items()}
    stored = {
        (pk, row.span, provisions_of(row)): row.pk
        for pk, rows in terms_by_agreement(contracts).items()
        for row in rows
    }
    Terms.objects.filter(pk__in=[pk for run, pk in stored.items() if run not in wanted]).update(
        superseded_at=at
    )
    new = sorted(wanted - stored.keys(), key=lambda run: run[:2])
    meters = ensure_meters({provisions.meter for _, _, provisions in new})
    points = _ensure_points(
        {provisions.receipt_point for _, _, provisions in new if provisions.receipt_point}
    )
    rows = []
    for pk, span, provisions in new:
        values = asdict(provisions)
        values["meter"] = meters[provisions.meter.lower()]
        values["receipt_point"] = (
            points[provisions.receipt_point.lower()] if provisions.receipt_point else None
        )
        values["firm_tariff_id"] = values.pop("firm_tariff")
        rows.append(Terms(agreement_id=pk, start=span.first, end=open_end(span), recorded_at=at, **values))
    Terms.objects.bulk_create(rows, batch_size=2000)


def _write_appointments(
    at: datetime, contracts: Mapping[int, Contract], organizations: Mapping[str, int]
) -> None:
    wanted = {
        (pk, role, span, organizations[who.organization.lower()], who.shares_history)
        for pk, contract in contracts.items()
        for role in APPOINTED
        for span, who in getattr(contract, role).items()
    }
    stored = {
        (row.agreement_id, row.role, row.span, row.organization_id, row.shares_history): row.pk
        for row in Appointment.objects.filter(IN_FORCE, agreement__in=contracts)
    }
    Appointment.objects.filter(pk__in=[pk for run, pk in stored.items() if run not in wanted]).update(
        superseded_at=at
    )
    rows = [
        Appointment(
            agreement_id=pk,
            role=role,
            start=span.first,
            end=open_end(span),
            organization_id=organization,
            shares_history=shares_history,
            recorded_at=at,
        )
        for pk, role, span, organization, shares_history in sorted(wanted - stored.keys())
    ]
    Appointment.objects.bulk_create(rows, batch_size=2000)


def ensure_meters(numbers: Collection[str]) -> dict[str, Meter]:
    meters = meters_named(numbers)
    new = {number.lower(): Meter(number=number) for number in sorted(numbers) if number.lower() not in meters}
    Meter.objects.bulk_create(new.values(), batch_size=2000)
    return meters | new


def _ensure_points(names: Collection[str]) -> dict[str, ReceiptPoint]:
    points = points_named(names)
    new = {name.lower(): ReceiptPoint(name=name) for name in sorted(names) if name.lower() not in points}
    ReceiptPoint.objects.bulk_create(new.values())
    return points | new


def _days_that_differ(before: Contract | None, after: Contract) -> Span | None:
    if before is None:
        return after.term
    both = Span(min(before.term.first, after.term.first), max(before.term.last, after.term.last))
    if (before.customer, before.tariff) != (after.customer, after.tariff):
        return both
    changed = [
        span
        for name in ("provisions", *APPOINTED)
        for span, _ in getattr(before, name).items() ^ getattr(after, name).items()
    ]
    return Span(min(changed).first, both.last) if changed else None
