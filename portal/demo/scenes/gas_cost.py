"""Both states' cost of gas is worked out each month, and Account 191 is kept. An extension is financed."""

from collections.abc import Iterator
from datetime import date, datetime
from decimal import Decimal
from functools import partial

from billing.extensions.operations import bill_what_falls_due, finance, save_worksheet
from billing.gas_cost.inputs import InputRow, record_inputs
from billing.gas_cost.items import Slot
from billing.gas_cost.operations import approve_worksheet, close_month
from billing.gas_cost.queries import Month, account_month, provisions, worksheet_of
from portal.demo import cast
from portal.demo.scenes.markets import WORKSHEETS_FROM
from portal.demo.story import Beat, Step, billing, on
from portal.demo.world import figure, market_price, winter, wobble
from transport.gas_day import DAY, HOUR, add_months

# Dk a year on each rate of a made-up system, of which the demo's own customers are a small part.
DELIVERIES = {
    "SD": {"SD-60": 2_480_000, "SD-70": 1_410_000, "SD-72": 96_000, "SD-71": 585_000, "SD-85": 402_000},
    "ND": {"ND-62": 310_000, "ND-70": 6_870_000, "ND-73": 295_000, "ND-71": 415_000, "ND-85": 288_000},
}
STEADY = {
    "gathering-demand": 940_000,
    "transportation-demand": 12_150_000,
    "storage-demand": 5_230_000,
    "gas-requirement": 20_100_000,
    "gathering-commodity": 480_000,
    "transportation-commodity": 1_520_000,
    "storage-commodity": 395_000,
    "hedging": 210_000,
    "system-mddq": 204_000,
    "system-sales": 19_900_000,
    "losses": 0.8,
    "rate-of-return": 7.4,
    "peak-deliveries": 71_000,
    "surcharge": 0.03,
    "margin-credit": 0.01,
    "prepaid-demand": 1_950_000,
    "prepaid-commodity": 870_000,
    "margin": 4_200,
    "minimum-rate": 0.102,
    "tax-rate": 21,
    "opening-margin": 38_000,
}
MDDQ = {"SD": 48_500, "ND": 86_000}


def beats(step: Step) -> Iterator[Beat]:
    for month in step.months(before=2):
        if month >= step.month(WORKSHEETS_FROM):
            yield Beat(on(add_months(month, 1), 10, 30), partial(enter_account, month))
            yield Beat(step.closes_at(month) + HOUR, partial(close_account, month))
        if (coming := add_months(month, 1)) >= step.month(WORKSHEETS_FROM):
            yield Beat(on(month, 9, 30), partial(enter_costs, coming))
            # From the first start on, a visitor has the month in which to approve it.
            approved_on = month + 6 * DAY if coming <= step.month(0) else coming - DAY
            yield Beat(on(approved_on, 16), partial(approve, coming))
        yield Beat(on(month + 3 * DAY, 5), bill_instalments)
    yield Beat(on(step.month(-4) + 6 * DAY, 14), extend_main)


def _value(slot: Slot) -> float:
    name, month = slot.item.name, slot.month
    if name in STEADY:
        return STEADY[name]
    price = market_price(month + 14 * DAY)
    if not slot.state:
        in_storage = 15_000_000 + 6_000_000 * winter(add_months(month, 3))
        return {"gas-price": round(price, 2), "storage-balance": round(in_storage, -3)}[name]
    rates = DELIVERIES[slot.state]
    year, firm = sum(rates.values()), sum(list(rates.values())[:3])
    normal = (1 + 0.8 * winter(month + 14 * DAY)) / 12
    actual, own = normal * (1 + 0.05 * wobble("sold", month)), rates.get(slot.rate, 0)
    values = {
        "mddq": MDDQ[slot.state],
        "sales": year,
        "deliveries": own,
        "estimated-sales": own,
        "commodity-cost": year * actual * (price + 0.15 + 0.1 * wobble("booked", month)),
        "annual-demand": MDDQ[slot.state] * 90,
        "projected-annual-sales": firm,
        "projected-sales": firm * normal,
        "sold": own * actual,
        "delivery-revenue": own * actual * 0.3,
        "opening-principal": own * 0.025,
        "opening-carrying": own * 0.0004,
    }
    return round(values[name])


def _fill(sheet: Month, at: datetime) -> None:
    rows = [
        InputRow(slot.month, slot.item.name, figure(_value(slot), 3).normalize() + 0, slot.state, slot.rate)
        for slot in sheet.missing
        if slot.state in ("", *DELIVERIES)
    ]
    if rows:
        record_inputs(billing(), at, rows)


def enter_costs(month: date, step: Step, at: datetime) -> None:
    for provision in provisions().values():
        _fill(worksheet_of(provision, month), at)


def approve(month: date, step: Step, at: datetime) -> None:
    filed_on = add_months(month, -1) + 6 * DAY
    enter_costs(month, step, at)  # a month of Account 191 closed meanwhile can ask for more
    for state, provision in provisions().items():
        sheet = worksheet_of(provision, month)
        if not sheet.filing and sheet.verdict and sheet.verdict.due:
            reference, reasons = f"EXAMPLE-{state}-{month:%y%m}", "The market price of gas has moved."
            approve_worksheet(
                billing(), at, state, month, filed_on=filed_on, reference=reference, reasons=reasons
            )


def enter_account(month: date, step: Step, at: datetime) -> None:
    for provision in provisions().values():
        _fill(account_month(provision, month), at)


def close_account(month: date, step: Step, at: datetime) -> None:
    for state, provision in provisions().items():
        if not account_month(provision, month).closed:
            close_month(billing(), at, state, month)


def extend_main(step: Step, at: datetime) -> None:
    figures = {"mains": 41_500, "valves": 2_300, "service_lines": 5_800, "regulators": 3_100}
    figures |= {"federal_tax": 21, "state_tax": 0}
    given = {name: Decimal(value) for name, value in figures.items()}
    staff = billing()
    extension = save_worksheet(staff, at, cast.SAWMILL.number, "extension", "Main to the new kiln", given)
    finance(staff, at, extension.pk, extension.contribution, Decimal("7.4"), 48, step.month(-3) + 24 * DAY)


def bill_instalments(step: Step, at: datetime) -> None:
    bill_what_falls_due(at)
