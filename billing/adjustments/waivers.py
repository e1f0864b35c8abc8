"""Waiving one charge of one month."""

from datetime import date, datetime
from decimal import Decimal

from django.db import transaction

from billing.adjustments.models import ChargeWaiver
from billing.charges.inputs import TIERS
from transport.actors import Actor, Role
from transport.agreements.access import get_agreement
from transport.audit.operations import Event, audit
from transport.changes.operations import mark_changed
from transport.facts import MOST_DOLLARS, MOST_REASON, check_number, check_text
from transport.gas_day import month_of, month_span
from transport.refusals import NotFound, Problem, refuse_if_any
from transport.tables import IN_FORCE, lock
from transport.tariffs.charges import CHARGES
from transport.tariffs.queries import tariff_book

# These are credits or follow from the other lines, so there is nothing in them to forgive.
NOT_WAIVED = ("undertake", "daily-undertake", "employee-discount", "waiver", "tax")


def waivable_charges() -> dict[str, str]:
    riders = {code: rider.name for version in tariff_book() for code, rider in version.riders.items()}
    names = {TIERS: "Cost of the imbalance tiers"} | CHARGES | riders
    return {code: name for code, name in names.items() if code not in NOT_WAIVED}


@transaction.atomic
def waive_charge(
    actor: Actor,
    at: datetime,
    agreement: str,
    month: date,
    charge: str,
    reason: str,
    amount: Decimal | None = None,
) -> ChargeWaiver:
    """Up to `amount` dollars of the charge, or all that it comes to."""
    actor.require(Role.BILLING)
    found, month, names = get_agreement(actor, agreement), month_of(month), waivable_charges()
    lock("charge waivers")
    problems = list(check_text(reason, "reason", None, most=MOST_REASON))
    problems += check_number(amount, "amount", None, least=0, most=MOST_DOLLARS, places=2)
    if amount == 0:
        problems.append(Problem("Enter more than 0, or leave it blank to waive the whole charge.", "amount"))
    if charge not in names:
        problems.append(Problem("Choose a charge that can be waived.", "charge"))
    if not found.span.overlap(month_span(month)):
        problems.append(Problem(f"{found.number} has no service in {month:%B %Y}.", "month"))
    if ChargeWaiver.objects.filter(IN_FORCE, agreement=found, month=month, charge=charge).exists():
        problems.append(Problem("That charge is waived already.", "charge"))
    refuse_if_any(problems)
    waiver = ChargeWaiver.objects.create(
        agreement=found, month=month, charge=charge, amount=amount, reason=reason.strip(), recorded_at=at
    )
    audit(
        actor,
        at,
        Event("charge.waived", f"Waived “{names[charge]}” for {month:%B %Y}: {waiver.reason}", found.pk),
    )
    mark_changed(at, f"“{names[charge]}” was waived", {found.pk: month_span(month)})
    return waiver


@transaction.atomic
def withdraw_waiver(actor: Actor, at: datetime, waiver_id: int) -> None:
    actor.require(Role.BILLING)
    lock("charge waivers")
    waiver = ChargeWaiver.objects.filter(IN_FORCE, pk=waiver_id).first()
    if waiver is None:
        raise NotFound("That waiver is no longer in force.")
    waiver.superseded_at = at
    waiver.save(update_fields=["superseded_at"])
    name = waivable_charges().get(waiver.charge, waiver.charge)
    summary = f"Withdrew the waiver of “{name}” for {waiver.month:%B %Y}"
    audit(actor, at, Event("charge.waiver-withdrawn", summary, waiver.agreement_id))
    mark_changed(at, f"The waiver of “{name}” was withdrawn", {waiver.agreement_id: month_span(waiver.month)})
