"""Recording pipelines' charges, and waiving an agreement's share of one."""

from collections import Counter
from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass
from datetime import date, datetime
from decimal import Decimal

from django.db import transaction
from django.db.models.functions import Lower

from billing.adjustments.models import PipelineCharge, ShareWaiver
from billing.adjustments.queries import get_charge, sharers
from transport.actors import Actor, Role
from transport.agreements.access import get_agreement
from transport.agreements.queries import points_named
from transport.audit.operations import Event, audit
from transport.batches import Outcome
from transport.changes.operations import mark_changed
from transport.curtailments.models import PipelinePenalty, Restriction
from transport.facts import MOST_DOLLARS, MOST_REASON, check_day, check_number, check_text, store_facts
from transport.gas_day import Span
from transport.parties.models import Organization
from transport.quantities import ZERO
from transport.refusals import NotFound, Problem, Refusal, refuse_if_any
from transport.tables import IN_FORCE, lock

KEEPERS = (Role.BILLING, Role.GAS_SUPPLY)


@dataclass(frozen=True, slots=True)
class PipelineChargeRow:
    reference: str
    receipt_point: str
    gas_day: date
    kind: str
    direction: str
    amount: Decimal
    firm_amount: Decimal = ZERO
    shipper: str = ""


@transaction.atomic
def record_pipeline_charges(actor: Actor, at: datetime, rows: Sequence[PipelineChargeRow]) -> Outcome:
    actor.require(*KEEPERS)
    facts = _as_facts(rows)
    lock("pipeline charges")
    stored = list(PipelineCharge.objects.filter(IN_FORCE, gas_day__in={fact.gas_day for fact in facts}))
    outcome, changed = store_facts(at, facts, stored, _key, ["direction", "amount", "firm_amount"])
    _carry_waivers(stored, changed)
    members = sharers(changed)
    outcome.warnings = list(_warnings(facts, stored, members))
    audit(actor, at, [Event("pipeline-charge.recorded", f"Recorded {_named(fact)}") for fact in changed])
    _mark(at, "A pipeline charge was entered or corrected", changed, members)
    return outcome


@transaction.atomic
def withdraw_pipeline_charge(actor: Actor, at: datetime, charge_id: int, reason: str) -> None:
    actor.require(*KEEPERS)
    refuse_if_any(list(check_text(reason, "reason", None, most=MOST_REASON)))
    charge = _locked(charge_id)
    charge.superseded_at = at
    charge.save(update_fields=["superseded_at"])
    audit(actor, at, Event("pipeline-charge.withdrawn", f"Withdrew {_named(charge)}: {reason.strip()}"))
    _mark(at, "A pipeline charge was withdrawn", [charge], sharers([charge]))


@transaction.atomic
def waive_share(actor: Actor, at: datetime, charge_id: int, agreement: str, reason: str) -> ShareWaiver:
    """The utility keeps the share. Nobody else's grows."""
    actor.require(Role.BILLING)
    refuse_if_any(list(check_text(reason, "reason", None, most=MOST_REASON)))
    charge, found = _locked(charge_id), get_agreement(actor, agreement)
    if found.pk not in sharers([charge])[charge.pk]:
        raise Refusal(f"{found.number} has no share in this charge.", field="agreement")
    if charge.waivers.filter(IN_FORCE, agreement=found).exists():
        raise Refusal(f"The share of {found.number} is waived already.", field="agreement")
    waiver = charge.waivers.create(agreement=found, reason=reason.strip(), recorded_at=at)
    summary = f"Waived the share of pipeline charge {charge.reference} for {charge.gas_day}: {waiver.reason}"
    audit(actor, at, Event("share.waived", summary, found.pk))
    _mark(at, "A share of a pipeline charge was waived", [charge], {charge.pk: [found.pk]})
    return waiver


@transaction.atomic
def withdraw_share_waiver(actor: Actor, at: datetime, waiver_id: int) -> ShareWaiver:
    actor.require(Role.BILLING)
    lock("pipeline charges")
    waiver = ShareWaiver.objects.filter(IN_FORCE, pk=waiver_id).select_related("charge").first()
    if waiver is None:
        raise NotFound("That waiver is no longer in force.")
    waiver.superseded_at = at
    waiver.save(update_fields=["superseded_at"])
    charge = waiver.charge
    summary = f"Withdrew the waiver of pipeline charge {charge.reference} for {charge.gas_day}"
    audit(actor, at, Event("share.waiver-withdrawn", summary, waiver.agreement_id))
    _mark(at, "A waiver of a pipeline charge was withdrawn", [charge], {charge.pk: [waiver.agreement_id]})
    return waiver


def penalty_orders(charges: Sequence[PipelineCharge], members: dict[int, list[int]]) -> dict[int, list[str]]:
    """By charge: the curtailment orders that carry a pipeline penalty at its point on its day."""
    ids = {pk for charge in charges for pk in members[charge.pk]}
    penalties = PipelinePenalty.objects.filter(IN_FORCE, agreement__in=ids, amount__gt=0)
    penalized = set(penalties.values_list("order", "agreement"))
    restrictions = Restriction.objects.filter(IN_FORCE, order__in={order for order, _ in penalized})
    under_orders = [
        (name, agreement, Span.of(first, last))
        for order, name, agreement, first, last in restrictions.values_list(
            "order", "order__name", "agreement", "first_day", "last_day"
        )
        if (order, agreement) in penalized
    ]
    return {
        charge.pk: sorted(
            {name for name, pk, days in under_orders if charge.gas_day in days and pk in members[charge.pk]}
        )
        for charge in charges
    }


def _as_facts(rows: Sequence[PipelineChargeRow]) -> list[PipelineCharge]:
    points = points_named(row.receipt_point.strip() for row in rows)
    named = Organization.objects.alias(key=Lower("name")).filter(
        key__in={row.shipper.strip().lower() for row in rows}
    )
    marketers = {one.name.lower(): one for one in named if one.is_agent or one.is_shipper}
    facts = []
    problems: list[Problem] = []
    for index, row in enumerate(rows):
        problems += _check(row, index)
        point, shipper = points.get(row.receipt_point.strip().lower()), row.shipper.strip()
        if shipper and shipper.lower() not in marketers:
            problems.append(
                Problem(f"There is no shipper or agent {shipper}.", "shipper", "not_found", index)
            )
        if point is None:
            message = f"There is no receipt point {row.receipt_point}."
            problems.append(Problem(message, "receipt_point", "not_found", index))
            continue
        overrun = row.kind == PipelineCharge.Kind.OVERRUN
        facts.append(
            PipelineCharge(
                reference=row.reference.strip(),
                receipt_point=point,
                gas_day=row.gas_day,
                kind=row.kind,
                direction=PipelineCharge.Direction.OVER if overrun else row.direction,
                amount=row.amount,
                firm_amount=row.firm_amount,
                shipper=marketers.get(shipper.lower()),
            )
        )
    refuse_if_any(problems)
    return facts


def _check(row: PipelineChargeRow, index: int) -> Iterator[Problem]:
    yield from check_text(row.reference, "reference", index)
    yield from check_day(row.gas_day, "gas_day", index)
    for field, choices in (("kind", PipelineCharge.Kind), ("direction", PipelineCharge.Direction)):
        if getattr(row, field) not in choices.values:
            yield Problem(f"The {field} is one of: {', '.join(choices.values)}.", field, index=index)
    if row.kind == PipelineCharge.Kind.OVERRUN and row.direction == PipelineCharge.Direction.UNDER:
        yield Problem("An overrun is always over.", "direction", index=index)
    yield from check_number(row.amount, "amount", index, least=0, most=MOST_DOLLARS, places=2)
    yield from check_number(row.firm_amount, "firm_amount", index, least=0, most=MOST_DOLLARS, places=2)
    if 0 <= row.amount < row.firm_amount:
        yield Problem("The utility's own part cannot be more than the charge.", "firm_amount", index=index)


def _invoice_item(charge: PipelineCharge) -> Hashable:
    return charge.reference.lower(), charge.receipt_point_id, charge.gas_day, charge.kind


def _key(charge: PipelineCharge) -> Hashable:
    return _invoice_item(charge), charge.shipper_id


def _named(charge: PipelineCharge) -> str:
    where = f"{charge.receipt_point} on {charge.gas_day}"
    return f"pipeline charge {charge.reference} ({charge.kind}) of ${charge.amount:,.2f} at {where}"


def _locked(charge_id: int) -> PipelineCharge:
    lock("pipeline charges")
    return get_charge(charge_id)


def _carry_waivers(stored: Sequence[PipelineCharge], changed: Sequence[PipelineCharge]) -> None:
    corrections = {_key(charge): charge for charge in changed}
    successors = {old.pk: corrections[_key(old)] for old in stored if _key(old) in corrections}
    waivers = list(ShareWaiver.objects.filter(IN_FORCE, charge__in=successors))
    for waiver in waivers:
        waiver.charge = successors[waiver.charge_id]
    ShareWaiver.objects.bulk_update(waivers, ["charge"])


def _warnings(
    facts: Sequence[PipelineCharge], stored: Sequence[PipelineCharge], members: dict[int, list[int]]
) -> Iterator[Problem]:
    orders = penalty_orders([fact for fact in facts if fact.pk], members)
    items = Counter(item for item, _ in {(_invoice_item(one), one.shipper_id) for one in [*stored, *facts]})
    for index, fact in enumerate(facts):
        if not fact.pk:
            continue
        if names := orders[fact.pk]:
            message = (
                f"Curtailment order {', '.join(names)} carries a pipeline penalty at {fact.receipt_point} on "
                f"{fact.gas_day}. If this is the same charge, withdraw one, or it is billed twice."
            )
            yield Problem(message, "gas_day", "double_entry", index)
        if items[_invoice_item(fact)] > 1:
            message = f"{fact.reference} is also entered for another shipper that day. Both are billed."
            yield Problem(message, "shipper", "double_entry", index)
        if not members[fact.pk]:
            message = "No transportation agreement shares this charge, so the utility keeps it."
            yield Problem(message, "receipt_point", "unshared", index)


def _mark(at: datetime, cause: str, charges: Sequence[PipelineCharge], members: dict[int, list[int]]) -> None:
    spans: dict[int, Span] = {}
    for charge in sorted(charges, key=lambda charge: charge.gas_day):
        for pk in members[charge.pk]:
            spans[pk] = Span(spans[pk].first if pk in spans else charge.gas_day, charge.gas_day)
    mark_changed(at, cause, spans)
