"""A made-up gas system in round figures, so that every result can be checked by hand."""

from datetime import date
from decimal import Decimal

from billing.gas_cost.inputs import InputRow, record_inputs
from billing.gas_cost.operations import approve_worksheet
from billing.gas_cost.queries import account_month, get_provision, worksheet_of
from billing.prices.operations import PriceRow, record_prices
from tests.factories import SYSTEM, central
from transport.gas_day import add_months

JULY, AUGUST, SEPTEMBER, OCTOBER, NOVEMBER = (date(2025, number, 1) for number in range(7, 12))
AT = central("2025-12-05 10:00")

SYSTEM_COSTS = {
    "gathering-demand": 1_000_000,
    "transportation-demand": 12_000_000,
    "storage-demand": 5_250_000,
    "gas-price": 3,
    "gas-requirement": 20_000_000,
    "gathering-commodity": 500_000,
    "transportation-commodity": 1_500_000,
    "storage-commodity": 400_000,
    "hedging": 1_000_000,
    "end-use-costs": 400_000,
    "system-mddq": 200_000,
    "system-sales": 20_000_000,
}
STATES = {
    "SD": {"mddq": 40_000, "sales": 5_000_000, "losses": 2, "rate-of-return": 8, "margin-credit": "0.01"},
    "ND": {"mddq": 100_000, "sales": 8_000_000, "losses": 0, "rate-of-return": "7.5", "margin-credit": 0},
}
DELIVERIES = {
    "SD": {"SD-60": 2_500_000, "SD-70": 1_400_000, "SD-72": 100_000, "SD-71": 600_000, "SD-85": 400_000},
    "ND": {"ND-62": 0, "ND-70": 7_000_000, "ND-73": 300_000, "ND-71": 400_000, "ND-85": 300_000},
}
SOLD = {
    "SD": {"SD-60": 60_000, "SD-70": 30_000, "SD-72": 10_000, "SD-71": 15_000, "SD-85": 10_000},
    "ND": {"ND-62": 0, "ND-70": 190_000, "ND-73": 10_000, "ND-71": 30_000, "ND-85": 20_000},
}


def enter(month, figures, state="", rate=""):
    rows = [InputRow(month, item, Decimal(value), state, rate) for item, value in figures.items()]
    return record_inputs(SYSTEM, AT, rows)


def enter_by_rate(month, item, values):
    record_inputs(
        SYSTEM, AT, [InputRow(month, item, Decimal(value), rate=rate) for rate, value in values.items()]
    )


def enter_costs():
    """For July, with the balances that every month through November needs. Storage rises month by month."""
    enter(JULY, SYSTEM_COSTS)
    balances = [
        InputRow(add_months(date(2024, 5, 1), step), item, Decimal(value))
        for step in range(17)
        for item, value in [
            ("prepaid-demand", 2_000_000),
            ("prepaid-commodity", 1_000_000),
            ("storage-balance", 12_000_000 + 1_000_000 * min(step, 12)),
        ]
    ]
    record_inputs(SYSTEM, AT, balances)
    for state, figures in STATES.items():
        enter(JULY, figures, state)
        enter_by_rate(JULY, "deliveries", DELIVERIES[state])
        enter_by_rate(JULY, "surcharge", dict.fromkeys(DELIVERIES[state], "0.03"))
    enter_by_rate(JULY, "peak-deliveries", {"SD-72": 80_000})


def enter_account(state="SD", month=JULY, first=True):
    rates = [
        PriceRow("treasury-bill", date(2025, 6 + step, 1), Decimal(rate))
        for step, rate in enumerate(["4.8", "6", "3.6"])
    ]
    record_prices(SYSTEM, AT, rates)
    figures = {
        "commodity-cost": 3 * sum(SOLD[state].values()),
        "annual-demand": 3_600_000,
        "projected-annual-sales": 4_000_000,
        "projected-sales": 110_000,
        "tax-rate": 21,
    }
    enter(month, figures | ({"margin": 10_000} if state == "SD" else {}), state)
    enter_by_rate(month, "sold", SOLD[state])
    if state == "ND":
        enter_by_rate(month, "delivery-revenue", {"ND-71": 15_000, "ND-85": 1_000})
        enter_by_rate(month, "minimum-rate", {"ND-71": "0.102", "ND-85": "0.061"})
    if first:
        enter(month, {"opening-margin": 50_000}, state)
        enter_by_rate(month, "opening-principal", dict.fromkeys(SOLD[state], 0) | {f"{state}-70": 120_000})
        enter_by_rate(month, "opening-carrying", dict.fromkeys(SOLD[state], 0) | {f"{state}-70": 1_200})


def approve(state="SD", month=JULY, **more):
    filing = {"filed_on": add_months(month, -1), "reasons": "Gas prices moved."} | more
    return approve_worksheet(SYSTEM, AT, state, month, **filing)


def sheet(state="SD", month=JULY):
    return worksheet_of(get_provision(state), month)


def account(state="SD", month=JULY):
    return account_month(get_provision(state), month)


def assert_figures(values, expected):
    assert {key: values[key] for key in expected} == {key: Decimal(value) for key, value in expected.items()}
