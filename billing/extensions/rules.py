"""What a customer contributes toward facilities, and the schedule on which it may be financed. Pure."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from billing.working import ONE, Line, Sheet, total
from transport.gas_day import DAY, add_months
from transport.quantities import ZERO, round_cents

MOST_MONTHS = 60  # of financing, and the life of a bond


@dataclass(frozen=True, slots=True)
class Policy:
    name: str
    cite: str
    costs: Mapping[str, str]  # labels by key
    taxes: tuple[str, ...] = ()
    may_defer: bool = False  # by a bond or by financing
    not_in: tuple[str, ...] = ()  # states whose tariff has the utility bear it


TAXES = {
    "federal_tax": "Federal income tax rate",
    "state_tax": "State income tax rate",
    "depreciation": "Present value of tax depreciation",
}

POLICIES = {
    "extension": Policy(
        "Extension",
        "SD Rate 119 ¶1a",
        {
            "mains": "Gas main extensions",
            "valves": "Valves",
            "tap": "Tap setting and its equipment",
            "barricade": "Barricade",
            "service_lines": "Service lines",
            "regulators": "Regulators",
            "meters": "Meters, without telemetry",
            "pipeline": "Payments to the transmission pipeline",
            "other": "Other costs",
        },
        taxes=("federal_tax", "state_tax", "depreciation"),
        may_defer=True,
    ),
    "telemetry": Policy(
        "Telemetry",
        "SD Rate 86 ¶12",
        {"equipment": "Equipment", "installation": "Installation"},
        taxes=("federal_tax", "depreciation"),
        not_in=("ND",),
    ),
    "facility": Policy(
        "Metering or shut-off equipment",
        "ND Rates 81 and 82 ¶11b; SD Rates 81 and 82 ¶5",
        {"equipment": "Equipment", "installation": "Installation"},
    ),
}

READINGS = [
    "The sheet adjusts the cost for income taxes, but does not say how. The contribution is the sum that "
    "leaves the utility the cost after tax, less any value that staff give to depreciating the plant.",
    "State tax is deductible from federal income. Telemetry is adjusted for federal tax alone, and other "
    "equipment is at cost.",
    "Financing is in level monthly payments, with a twelfth of the yearly rate on the balance. The last "
    "payment takes up the rounding.",
    "Rate 119's second page is not on hand, so no refund is worked out. When a security ends, staff enter "
    "what is still required.",
    "North Dakota's extension policy is not on hand. Rate 119 stands in.",
]


class Payment(NamedTuple):
    number: int
    due_on: date
    principal: Decimal
    interest: Decimal


def work_out(policy: Policy, figures: Mapping[str, Decimal]) -> list[Line]:
    sheet = Sheet()
    sheet.section = "Cost"
    costs = [
        sheet.give(key, label, "dollars", figures[key], "Entered")
        for key, label in policy.costs.items()
        if key in figures
    ]
    contribution = cost = sheet.work("cost", "Cost of construction", "dollars", total(costs), policy.cite)
    sheet.section = "Contribution"
    for key in policy.taxes:
        if key in figures:
            sheet.give(key, TAXES[key], "percent", figures[key], "Entered")
    if policy.taxes:
        rate = sheet["federal_tax"]
        if "state_tax" in sheet:
            combined = sheet["state_tax"] + rate * (ONE - sheet["state_tax"])
            rate = sheet.work("tax", "Combined tax rate", "percent", combined)
        taxed = cost * (ONE - sheet["depreciation"]) if "depreciation" in sheet else cost
        contribution += sheet.work(
            "gross-up", "Gross-up for income tax", "dollars", taxed * rate / (ONE - rate), policy.cite
        )
    sheet.work("contribution", "Contribution", "dollars", contribution, policy.cite)
    return sheet.lines


def schedule(amount: Decimal, percent: Decimal, months: int, first_due: date) -> list[Payment]:
    rate = percent / 1200
    level = round_cents(amount * rate / (1 - (1 + rate) ** -months) if rate else amount / months)
    payments, left = [], amount
    for index in range(months):
        interest = round_cents(left * percent / 1200)
        principal = left if index == months - 1 else max(ZERO, min(left, level - interest))
        payments.append(Payment(index + 1, add_months(first_due, index), principal, interest))
        if not (left := left - principal):
            break
    return payments


def secured_through(in_service_on: date) -> date:
    return add_months(in_service_on, MOST_MONTHS) - DAY
