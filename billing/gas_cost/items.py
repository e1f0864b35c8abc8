"""The figures that staff type or load. Their names are the `item` column of the file."""

from collections.abc import Collection, Iterator, Mapping
from dataclasses import KW_ONLY, dataclass
from datetime import date
from decimal import Decimal
from typing import Literal, NamedTuple

from billing.gas_cost.provisions import Provision, Rate
from billing.working import Sheet, Unit
from transport.gas_day import add_months

Part = Literal["costs", "balances", "account"]
Scope = Literal["system", "state", "rate"]

BALANCE_MONTHS = 13
MOST: dict[Unit, int] = {"dollars": 10**10, "dk": 10**10, "price": 1000, "percent": 99}
ENTERED_PLACES: dict[Unit, int] = {"dollars": 2, "dk": 1, "price": 6, "percent": 4}


@dataclass(frozen=True, slots=True)
class Item:
    name: str
    label: str
    unit: Unit
    scope: Scope
    paragraph: str
    _: KW_ONLY
    carries: bool = True  # stands in later months until it is changed
    optional: bool = False
    signed: bool = False
    divisor: bool = False  # must be above 0
    only: tuple[str, ...] = ()  # the circumstances in which it is asked for
    help: str = ""


GROUPS: dict[tuple[Part, str], list[Item]] = {
    ("costs", "The system's demand charges for a year, at current rates"): [
        Item("gathering-demand", "Gathering demand", "dollars", "system", "¶3(b)(1)"),
        Item("transportation-demand", "Transportation demand", "dollars", "system", "¶3(b)(1)"),
        Item("storage-demand", "Storage demand", "dollars", "system", "¶3(b)(1)"),
    ],
    ("costs", "The system's commodity costs for a year"): [
        Item(
            "gas-price",
            "Price of gas, as estimated for the month",
            "price",
            "system",
            "¶3(b)(3)",
            carries=False,
            signed=True,
        ),
        Item("gas-requirement", "Gas required", "dk", "system", "¶3(b)(3)"),
        Item("gathering-commodity", "Gathering", "dollars", "system", "¶3(b)(2)"),
        Item("transportation-commodity", "Transportation", "dollars", "system", "¶3(b)(2)"),
        Item("storage-commodity", "Storage", "dollars", "system", "¶3(b)(2)"),
        Item(
            "hedging",
            "Hedging losses and costs",
            "dollars",
            "system",
            "¶3(a)",
            signed=True,
            only=("hedging",),
            help="A net gain is negative.",
        ),
        Item("other-costs", "Other costs", "dollars", "system", "¶3(a)", optional=True, signed=True),
        Item(
            "end-use-costs",
            "Costs billed directly to end users",
            "dollars",
            "system",
            "¶3(c)(5)",
            optional=True,
            help="Any that the figures above include. They are taken out.",
        ),
    ],
    ("costs", "The state's part of the system"): [
        Item(
            "system-mddq",
            "MDDQ of all states",
            "dk",
            "system",
            "¶3(c)(1)",
            divisor=True,
            help="Maximum daily delivery quantity.",
        ),
        Item("mddq", "MDDQ of this state", "dk", "state", "¶3(c)(1)", divisor=True),
        Item("system-sales", "Sold in a year in all states", "dk", "system", "¶3(c)(3)", divisor=True),
        Item("sales", "Sold in a year in this state", "dk", "state", "¶3(c)(3)", divisor=True),
        Item("losses", "Losses", "percent", "state", "¶3(b)"),
        Item("rate-of-return", "Authorized return on rate base", "percent", "state", "¶3(c)(4)"),
    ],
    ("costs", "Deliveries in the latest twelve months, weather normalized"): [
        Item("deliveries", "deliveries", "dk", "rate", "¶3(b)"),
        Item("peak-deliveries", "deliveries in the peak season", "dk", "rate", "¶3(d)", only=("seasonal",)),
    ],
    ("costs", "Estimated sales in the next twelve months"): [
        Item("estimated-sales", "estimated sales", "dk", "rate", "¶4", carries=False, only=("annual",)),
    ],
    ("costs", "In rates before Account 191 is kept here"): [
        Item("surcharge", "surcharge", "price", "rate", "¶4", signed=True, only=("first",)),
        Item(
            "margin-credit",
            "Margin credit to firm rates",
            "price",
            "state",
            "¶6",
            signed=True,
            only=("first", "margin"),
        ),
    ],
    ("balances", "Prepaid demand at month end"): [
        Item("prepaid-demand", "Prepaid demand", "dollars", "system", "¶3(c)(4)", carries=False, signed=True),
    ],
    ("balances", "Prepaid commodity at month end"): [
        Item(
            "prepaid-commodity",
            "Prepaid commodity",
            "dollars",
            "system",
            "¶3(c)(4)",
            carries=False,
            signed=True,
        ),
    ],
    ("balances", "Gas in storage at month end"): [
        Item(
            "storage-balance", "Gas in storage", "dollars", "system", "¶3(c)(4)", carries=False, signed=True
        ),
    ],
    ("account", "The month's costs"): [
        Item(
            "commodity-cost",
            "Commodity cost of the gas sold",
            "dollars",
            "state",
            "¶5(b)(1)",
            carries=False,
            signed=True,
            help="The state's part, as booked, without demand charges.",
        ),
        Item(
            "annual-demand",
            "Suppliers' demand charges for the year",
            "dollars",
            "state",
            "¶5(b)(1)",
            help="The state's part.",
        ),
        Item(
            "projected-annual-sales",
            "Firm sales projected for the year",
            "dk",
            "state",
            "¶5(b)(1)",
            divisor=True,
        ),
        Item(
            "projected-sales", "Firm sales projected for the month", "dk", "state", "¶5(b)(1)", carries=False
        ),
        Item(
            "earlier-charges",
            "Charges for earlier periods",
            "dollars",
            "state",
            "¶5(a)(2)",
            carries=False,
            optional=True,
            signed=True,
            help="A decrease is negative. Correct a closed month here.",
        ),
        Item(
            "refunds", "Refunds from suppliers", "dollars", "state", "¶5(a)(3)", carries=False, optional=True
        ),
    ],
    ("account", "The month's sales"): [
        Item("sold", "sold", "dk", "rate", "¶5(b)(1)", carries=False),
    ],
    ("account", "Margin to share"): [
        Item(
            "margin",
            "Margin received",
            "dollars",
            "state",
            "¶6",
            carries=False,
            signed=True,
            only=("entered",),
        ),
        Item(
            "delivery-revenue",
            "delivery revenue",
            "dollars",
            "rate",
            "¶6",
            carries=False,
            only=("above-minimum", "interruptible"),
        ),
        Item(
            "minimum-rate",
            "minimum delivery rate",
            "price",
            "rate",
            "¶6",
            only=("above-minimum", "interruptible"),
        ),
    ],
    ("account", "Deferred tax"): [
        Item("tax-rate", "Income tax rate", "percent", "state", "¶5(b)(2)"),
        Item(
            "deferred-tax",
            "deferred tax as booked",
            "dollars",
            "rate",
            "¶5(b)(2)",
            carries=False,
            optional=True,
            signed=True,
        ),
    ],
    ("account", "Opening balances (negative if owed to customers)"): [
        Item(
            "opening-principal",
            "principal",
            "dollars",
            "rate",
            "¶5",
            carries=False,
            signed=True,
            only=("opening",),
        ),
        Item(
            "opening-carrying",
            "carrying charges",
            "dollars",
            "rate",
            "¶5",
            carries=False,
            signed=True,
            only=("opening",),
        ),
    ],
    ("account", "Opening margin"): [
        Item(
            "opening-margin",
            "Margin not yet credited",
            "dollars",
            "state",
            "¶6",
            carries=False,
            signed=True,
            only=("opening", "margin"),
        ),
    ],
}

ITEMS = {item.name: item for items in GROUPS.values() for item in items}
PART_OF = {item.name: part for (part, _), items in GROUPS.items() for item in items}


class Slot(NamedTuple):
    """One figure that a month asks for."""

    item: Item
    group: str
    month: date
    state: str
    rate: str

    @property
    def is_balance(self) -> bool:
        return PART_OF[self.item.name] == "balances"

    @property
    def key(self) -> str:
        prefix = f"{self.month:%Y-%m}" if self.is_balance else self.rate
        return f"{prefix}.{self.item.name}" if prefix else self.item.name

    @property
    def label(self) -> str:
        if self.is_balance:
            return f"{self.item.label}, {self.month:%b %Y}"
        return f"{self.rate} {self.item.label}".strip()


class Entered(NamedTuple):
    value: Decimal
    month: date  # earlier than its slot's if it was carried forward


def balance_months(provision: Provision, month: date) -> list[date]:
    last = add_months(month, -provision.balances_lag_months)
    return [add_months(last, step) for step in range(1 - BALANCE_MONTHS, 1)]


def slots_of(
    provision: Provision, month: date, parts: Collection[Part], circumstances: Collection[str] = ()
) -> Iterator[Slot]:
    found = {*circumstances, *(["hedging"] if provision.hedging else [])}
    found |= {"margin", provision.margin.source} if provision.margin else set()
    for (part, group), items in GROUPS.items():
        for item in items if part in parts else ():
            state = "" if item.scope == "system" else provision.state
            if item.scope == "rate":
                rates = [rate.code for rate in provision.rates if (found | _traits(rate)) >= set(item.only)]
            else:
                rates = [""] if found >= set(item.only) else []
            for dated in balance_months(provision, month) if part == "balances" else [month]:
                yield from (Slot(item, group, dated, state, rate) for rate in rates)


def _traits(rate: Rate) -> set[str]:
    return {name for name, has in [("seasonal", rate.off_peak), ("interruptible", rate.interruptible)] if has}


def give_entered(sheet: Sheet, entered: Mapping[Slot, Entered]) -> None:
    for slot, (value, month) in entered.items():
        sheet.section = slot.group
        source = "Entered" if month == slot.month else f"Carried forward from {month:%B %Y}"
        sheet.give(slot.key, slot.label, slot.item.unit, value, source, slot.item.paragraph)
