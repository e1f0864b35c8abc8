"""The charge for reconnecting a seasonal or temporary sales customer (Rate 100 V.19)."""

from collections import Counter
from dataclasses import replace
from datetime import date, datetime
from decimal import Decimal

from django.db import transaction
from django.db.models import Sum

from billing.issued.models import StatementLine
from billing.ledger.book import lock_ledger, post
from billing.ledger.fees import fees_on
from billing.ledger.options import LARGE_FIRM_DK, SMALL_FIRM_DK, SMALL_INTERRUPTIBLE_DK
from billing.ledger.rules import business_date
from billing.prices.queries import quotes_during
from billing.prices.rules import Lacking, standing_price
from billing.working import Line, Sheet, Term, not_below_zero, spread, total
from transport.actors import Actor, Role
from transport.agreements.access import get_agreement
from transport.agreements.models import Agreement
from transport.agreements.queries import nearest_terms
from transport.gas_day import DAY, Span, add_months, month_of, month_span
from transport.options.queries import option
from transport.quantities import ZERO
from transport.refusals import Refusal
from transport.tariffs.queries import tariff_book
from transport.tariffs.schema import TariffVersion

FEE = "seasonal-reconnection"


def work_out(agreement: Agreement, resumed_on: date, seasonal_business: bool) -> list[Line]:
    """`agreement` is the one that ended. The last line is the charge."""
    fee, version = fees_on(resumed_on)[FEE], tariff_book().nearest(agreement.tariff_id, resumed_on)
    if version.is_transportation:
        raise Refusal("Transportation service has a reconnection fee of its own.", field="agreement")
    if agreement.end is None or resumed_on <= agreement.end + DAY:
        raise Refusal(f"{agreement.number} leaves no day without service before that.", field="resumed_on")
    if (months := fee.resumed_within_months) and resumed_on > add_months(agreement.end + DAY, months):
        raise Refusal(f"This is due only when service resumes within {months} months.", field="resumed_on")
    cfh = nearest_terms([agreement.pk], agreement.end)[agreement.pk].meter.cfh
    sheet = Sheet(fee.cite)
    sheet.section = "Reconnection"
    owed = _basic_charges(sheet, version.code, cfh, Span(agreement.end + DAY, resumed_on - DAY))
    if seasonal_business:
        owed = not_below_zero(
            owed - _offset(sheet, agreement, month_of(agreement.end), _authorized(version, cfh))
        )
    flat = sheet.give("fee", "Fee, in business hours", "dollars", fee.amount, fee.cite)
    sheet.work("charge", "Reconnection charge", "dollars", owed + flat)
    return sheet.lines


@transaction.atomic
def charge_reconnection(
    actor: Actor,
    at: datetime,
    agreement: str | int,
    resumed_on: date,
    seasonal_business: bool,
    key: str | None = None,
) -> None:
    actor.require(Role.BILLING)
    ended = get_agreement(actor, agreement)
    if resumed_on > add_months(business_date(at), 1):
        raise Refusal("Charge it no more than a month ahead.", field="resumed_on")
    charge = work_out(ended, resumed_on, seasonal_business)[-1]
    detail = f"basic charges from {ended.end} until {resumed_on}, with the fee: {charge.working}"
    entry = fees_on(resumed_on)[FEE].entry(ended.customer_id, ended.pk, charge.value, detail)
    lock_ledger()
    post(actor, at, [replace(entry, key=key)])


def _basic_charges(sheet: Sheet, code: str, cfh: int | None, idle: Span) -> Term:
    book = tariff_book()
    versions = {day: book.nearest(code, day) for day in idle}
    quotes = quotes_during({one.basic.series for one in versions.values() if one.basic.series}, idle)
    days: Counter[tuple[Decimal, date | None]] = Counter()  # by rate, and by month for a monthly one
    for day, version in versions.items():
        basic, small = version.basic, version.is_small_meter(cfh)
        rate = basic.small_meter_rate if small and basic.small_meter_rate is not None else basic.rate
        if rate is None:
            found = standing_price(quotes, basic.series or "", month_of(day))
            if isinstance(found, Lacking):
                raise Refusal(found.message)
            rate = found.price
        days[rate, month_of(day) if basic.per == "month" else None] += 1
    parts: list[Term] = []
    for (rate, month), count in days.items():
        key = f"basic-{len(parts)}"
        label = f"Basic charge for {month:%B %Y}" if month else "Basic charge a day"
        part = sheet.give(key, label, "dollars", rate, f"{code}, for {count} days without service") * count
        parts.append(part / month_span(month).days if month else part)
    return sheet.work("basic", "Basic charges without service", "dollars", total(parts))


def _authorized(version: TariffVersion, cfh: int | None) -> int:
    if version.eligibility.customer_class == "general" and not version.interruptible:
        return option(SMALL_FIRM_DK if version.is_small_meter(cfh) else LARGE_FIRM_DK)
    if version.curtailment and version.curtailment.size == "small":
        return option(SMALL_INTERRUPTIBLE_DK)
    raise Refusal(f"The tariff gives no authorized use for {version.code}.", field="seasonal_business")


def _offset(sheet: Sheet, agreement: Agreement, last_month: date, authorized_dk: int) -> Term:
    """At the mean delivery rate of the last twelve months in service."""
    lines = StatementLine.objects.filter(
        statement__agreement=agreement, statement__month__gt=add_months(last_month, -12), charge="delivery"
    )
    billed = lines.exclude(effect="kept").aggregate(
        used=Sum("dk", default=ZERO), paid=Sum("amount", default=ZERO)
    )
    source = f"Issued statements of the twelve months through {last_month:%B %Y}"
    used = sheet.give("used", "Delivered", "dk", billed["used"], source)
    paid = sheet.give("paid", "Delivery charges", "dollars", billed["paid"], source)
    authorized = sheet.give(
        "authorized", "Authorized use", "dk", Decimal(authorized_dk), "A year, for its class"
    )
    above = spread(paid * not_below_zero(used - authorized), used)
    return sheet.work("offset", "Delivery charges above authorized use", "dollars", above)
