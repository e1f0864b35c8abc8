"""Approving a worksheet into the prices that bills use, and closing a month of Account 191."""

from collections.abc import Iterator
from datetime import date, datetime

from django.db import transaction

from billing.gas_cost.inputs import lock_gas_cost
from billing.gas_cost.models import GasCostFiling, GasCostMonth
from billing.gas_cost.provisions import Provision
from billing.gas_cost.queries import Month, account_month, closed_months, filings, get_provision, worksheet_of
from billing.gas_cost.worksheet import Verdict
from billing.prices.operations import PriceRow, record_prices, withdraw_price
from billing.prices.queries import prices_in_force
from billing.working import shown
from transport.actors import Actor, Role
from transport.audit.operations import Event, audit
from transport.gas_day import CENTRAL, month_span
from transport.refusals import NotFound, Problem, Refusal, refuse_if_any


@transaction.atomic
def approve_worksheet(
    actor: Actor,
    at: datetime,
    state: str,
    month: date,
    *,
    filed_on: date,
    reference: str = "",
    reasons: str = "",
    order: str = "",
    seen: str | None = None,
) -> GasCostFiling:
    """`seen` is the digest of the worksheet that the actor was shown."""
    actor.require(Role.BILLING)
    lock_gas_cost()
    provision = get_provision(state)
    sheet = worksheet_of(provision, month)
    if sheet.filing:
        raise Refusal("This worksheet is already approved.")
    _refuse_if_built_upon(provision, month)
    _refuse_unless_ready(sheet, seen)
    assert sheet.verdict
    refuse_if_any(list(_check_filing(provision, sheet.verdict, at, filed_on, reasons.strip(), order.strip())))
    series, values = sheet.series, sheet.values
    record_prices(actor, at, [PriceRow(name, month, values[f"{key}.price"]) for key, name in series.items()])
    summary = f"Approved the cost of gas of {provision.name} from {month}"
    audit(actor, at, Event("gas-cost.approved", summary, details={"reference": reference, "order": order}))
    return GasCostFiling.objects.create(
        state=provision.state,
        month=month,
        working=[line.stored() for line in sheet.lines],
        series=series,
        why=sheet.verdict.why,
        filed_on=filed_on,
        reference=reference.strip(),
        reasons=reasons.strip(),
        order=order.strip(),
        approved_at=at,
        approved_by=actor.label,
    )


@transaction.atomic
def withdraw_approval(actor: Actor, at: datetime, state: str, month: date) -> None:
    """Its prices are withdrawn too, so bills fall back on those before them."""
    actor.require(Role.BILLING)
    lock_gas_cost()
    provision = get_provision(state)
    filing = filings().filter(state=provision.state, month=month).first()
    if filing is None:
        raise NotFound("That worksheet is not approved.")
    _refuse_if_built_upon(provision, month)
    for price in prices_in_force().filter(series__in=filing.series.values(), date=month):
        withdraw_price(actor, at, price.pk)
    filing.withdrawn_at = at
    filing.save(update_fields=["withdrawn_at"])
    audit(
        actor, at, Event("gas-cost.withdrawn", f"Withdrew the cost of gas of {provision.name} from {month}")
    )


@transaction.atomic
def close_month(actor: Actor, at: datetime, state: str, month: date, seen: str | None = None) -> GasCostMonth:
    actor.require(Role.BILLING)
    lock_gas_cost()
    provision = get_provision(state)
    found = account_month(provision, month)
    if found.closed:
        raise Refusal(f"{month:%B %Y} is already closed.")
    if month_span(month).last > CENTRAL.last_completed(at):
        raise Refusal(f"{month:%B %Y} has not ended.")
    _refuse_unless_ready(found, seen)
    balance = shown(found.values["balance"], "dollars")
    summary = f"Closed Account 191 of {provision.name} for {month:%B %Y} at {balance}"
    audit(actor, at, Event("gas-cost.closed", summary))
    return GasCostMonth.objects.create(
        state=provision.state,
        month=month,
        working=[line.stored() for line in found.lines],
        closed_at=at,
        closed_by=actor.label,
    )


def _refuse_unless_ready(found: Month, seen: str | None) -> None:
    refuse_if_any([Problem(blocker, code="blocked") for blocker in found.blockers])
    if seen is not None and seen != found.digest:
        raise Refusal(
            "The figures changed after you opened this page. Open it again and check them.", code="stale"
        )


def _refuse_if_built_upon(provision: Provision, month: date) -> None:
    if closed := closed_months().filter(state=provision.state, month__gte=month).first():
        raise Refusal(f"Account 191 is closed through {closed.month:%B %Y} on the prices that stand.")
    if later := filings().filter(state=provision.state, month__gt=month).first():
        raise Refusal(f"The worksheet for {later.month:%B %Y} is approved. Withdraw that first.")


def _check_filing(
    provision: Provision, verdict: Verdict, at: datetime, filed_on: date, reasons: str, order: str
) -> Iterator[Problem]:
    if filed_on > at.astimezone(CENTRAL.zone).date():
        yield Problem("Approve it once it has been filed.", "filed_on")
    if provision.needs_reasons and not reasons:
        yield Problem(f"{provision.cite} ¶7(b) asks for the reasons for the change.", "reasons", "required")
    if not verdict.due and not order:
        yield Problem(
            f"{verdict.why} To change prices anyway, name the Commission's order.", "order", "not_due"
        )
    elif filed_on > verdict.file_by and not order:
        message = (
            f"It had to be filed by {verdict.file_by}. Name the Commission's order that lets it take effect."
        )
        yield Problem(message, "order", "late")
