"""One state's cost of gas for a month, and whether it must be filed. Pure."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from typing import NamedTuple

from billing.gas_cost.items import Entered, Slot, balance_months, give_entered
from billing.gas_cost.provisions import Provision, Rate
from billing.working import ONE, Line, Sheet, Term, constant, mean, shown, spread, total
from transport.gas_day import DAYS_A_YEAR, add_months
from transport.quantities import ZERO


class Earlier(NamedTuple):
    """The figures of an approved worksheet or a closed month, by their lines' keys."""

    month: date
    values: Mapping[str, Decimal]


class PricedClass(NamedTuple):
    key: str
    label: str
    series: str
    rate: Rate
    off_peak: bool


@dataclass(frozen=True, slots=True)
class Verdict:
    due: bool
    why: str
    file_by: date


def classes_of(provision: Provision) -> Iterator[PricedClass]:
    for rate in provision.rates:
        yield PricedClass(rate.code, rate.code, rate.series, rate, False)
        if season := rate.off_peak:
            yield PricedClass(
                f"{rate.code}.off-peak", f"{rate.code} {season.name}", season.series, rate, True
            )


def is_annual(provision: Provision, month: date, in_force: Earlier | None) -> bool:
    """The yearly filing stays due in later months until one is approved."""
    latest = add_months(month, -((month.month - provision.annual_month) % 12))
    return month == latest or (in_force is not None and in_force.month < latest)


def circumstances(
    provision: Provision, month: date, in_force: Earlier | None, account: Earlier | None
) -> set[str]:
    """Where the surcharge comes from: Account 191, staff, or else the filing in force."""
    annual = is_annual(provision, month, in_force)
    if annual and account:
        return {"annual"}
    return {"first"} if annual or in_force is None else set()


def work_out(
    provision: Provision,
    month: date,
    entered: Mapping[Slot, Entered],
    in_force: Earlier | None,
    account: Earlier | None,
) -> list[Line]:
    sheet = Sheet(provision.cite)
    give_entered(sheet, entered)
    _system(sheet, balance_months(provision, month))
    _state(sheet, provision)
    found = circumstances(provision, month, in_force, account)
    sheet.section = "Surcharge and margin credit"
    if account and "annual" in found:
        _new_surcharges(sheet, provision, account)
    elif in_force and not found:
        _standing_surcharges(sheet, provision, in_force)
    for priced in classes_of(provision):
        _price(sheet, priced, in_force)
    return sheet.lines


def contradictions(values: Mapping[str, Decimal], provision: Provision) -> Iterator[str]:
    if values["mddq"] > values["system-mddq"]:
        yield "This state's MDDQ is more than that of all states."
    if values["sales"] > values["system-sales"]:
        yield "This state's sales are more than those of all states."
    if not any(values[f"{rate.code}.deliveries"] for rate in provision.firm):
        yield "No firm rate has deliveries to bear the demand cost."
    for rate in provision.rates:
        if values.get(f"{rate.code}.peak-deliveries", ZERO) > values[f"{rate.code}.deliveries"]:
            yield f"{rate.code}'s deliveries in the peak season are more than those of its whole year."


def verdict(
    provision: Provision, month: date, lines: Sequence[Line], in_force: Earlier | None
) -> Verdict | None:
    """None while it turns on figures that are missing."""
    file_by = provision.file_by(month)
    if is_annual(provision, month, in_force):
        name = f"{month.replace(month=provision.annual_month):%B}"
        if month.month != provision.annual_month:
            return Verdict(True, f"The yearly adjustment for {name} 1 has not been approved.", file_by)
        return Verdict(
            True, f"The adjustment for {name} 1 is filed every year, whatever the change.", file_by
        )
    if not lines:
        return None
    if in_force is None:
        return Verdict(True, "No earlier worksheet is approved, so this one sets the prices.", file_by)
    changes = [line for line in lines if line.key.endswith(".change")]
    if len(changes) < len(list(classes_of(provision))):
        return Verdict(True, "A rate has no approved cost of gas yet.", file_by)
    largest = max(changes, key=lambda line: abs(line.value))
    due = abs(largest.value) >= provision.threshold
    why = (
        f"The largest change is {shown(abs(largest.value), 'price')} a dk, on {largest.section}. "
        f"That is {'at least' if due else 'less than'} {shown(provision.threshold, 'price')}"
    )
    return Verdict(due, f"{why}." if due else f"{why}, so the difference goes to Account 191.", file_by)


def _system(sheet: Sheet, months: Sequence[date]) -> None:
    sheet.section = "The system's costs for a year"
    stages = ("gathering", "transportation", "storage")
    demand = total(sheet[f"{stage}-demand"] for stage in stages)
    sheet.work("system-demand", "Demand costs", "dollars", demand, "¶3(b)(1)")
    gas = sheet.work(
        "system-gas", "Gas", "dollars", sheet["gas-price"] * sheet["gas-requirement"], "¶3(b)(3)"
    )
    others = [*(f"{stage}-commodity" for stage in stages), "hedging", "other-costs"]
    commodity = total([gas, *(sheet[key] for key in others if key in sheet)])
    if "end-use-costs" in sheet:
        commodity -= sheet["end-use-costs"]
    sheet.work("system-commodity", "Commodity costs", "dollars", commodity, "¶3(b)(2)")
    for key, label in [
        ("prepaid-demand", "Prepaid demand"),
        ("prepaid-commodity", "Prepaid commodity"),
        ("storage-balance", "Gas in storage"),
    ]:
        balances = mean([sheet[f"{month:%Y-%m}.{key}"] for month in months], "dollars")
        sheet.work(key, f"{label}, 13-month average", "dollars", balances, "¶3(c)(4)")


def _state(sheet: Sheet, provision: Provision) -> None:
    def share(key: str, label: str, amount: Term, basis: str, paragraph: str) -> Term:
        return sheet.work(key, label, "dollars", amount * sheet[basis] / sheet[f"system-{basis}"], paragraph)

    sheet.section = f"{provision.name}'s share"
    demand = share("demand", "Demand costs, by MDDQ", sheet["system-demand"], "mddq", "¶3(c)(1)")
    commodity = share(
        "commodity", "Commodity costs, by dk sold", sheet["system-commodity"], "sales", "¶3(c)(3)"
    )
    held = sheet["prepaid-demand"] + sheet["storage-balance"]
    held = share("held", "Prepaid demand and storage, by MDDQ", held, "mddq", "¶3(c)(4)")
    prepaid = share(
        "prepaid", "Prepaid commodity, by dk sold", sheet["prepaid-commodity"], "sales", "¶3(c)(4)"
    )
    earned = (held + prepaid) * sheet["rate-of-return"]
    earned = sheet.work("return", "Return on those balances", "dollars", earned, "¶3(b)(4)")

    def after_losses(key: str, label: str, rates: Sequence[Rate]) -> Term:
        delivered = total(sheet[f"{rate.code}.deliveries"] for rate in rates)
        return sheet.work(key, label, "dk", delivered * (ONE - sheet["losses"]), "¶3(b)")

    sheet.section = "Costs a dk"
    all_dk = after_losses("all-dk", "Deliveries after losses", provision.rates)
    firm_dk = after_losses("firm-dk", "Firm deliveries after losses", provision.firm)
    sheet.work("firm-demand", "Demand, firm", "price", demand / firm_dk, "¶3(c)(1)")
    full_load = demand / (sheet["mddq"] * DAYS_A_YEAR)
    sheet.work(
        "interruptible-demand", "Demand, interruptible, at a 100% load factor", "price", full_load, "¶3(c)(2)"
    )
    sheet.work("commodity-price", "Commodity", "price", commodity / all_dk, "¶3(b)")
    sheet.work("return-price", "Return", "price", earned / all_dk, "¶3(c)(4)")


def _new_surcharges(sheet: Sheet, provision: Provision, account: Earlier) -> None:
    source = f"Account 191 at the end of {account.month:%B %Y}"
    for code in (rate.code for rate in provision.rates):
        # A rate that was added since then has had no account.
        owed = account.values.get(f"{code}.balance", ZERO)
        balance = sheet.give(f"{code}.balance", f"{code} balance", "dollars", owed, source, "¶4")
        surcharge = spread(balance, sheet[f"{code}.estimated-sales"])
        sheet.work(f"{code}.surcharge", f"{code} surcharge", "price", surcharge, "¶4")
    if provision.margin:
        owed = account.values.get("margin-balance", ZERO)
        balance = sheet.give(
            "margin-balance", f"{provision.margin.name} to credit", "dollars", owed, source, "¶6"
        )
        credit = spread(balance, total(sheet[f"{rate.code}.estimated-sales"] for rate in provision.firm))
        sheet.work("margin-credit", "Margin credit to firm rates", "price", credit, "¶6(b)")


def _standing_surcharges(sheet: Sheet, provision: Provision, in_force: Earlier) -> None:
    standing = [(f"{rate.code}.surcharge", f"{rate.code} surcharge", "¶4") for rate in provision.rates]
    standing += [("margin-credit", "Margin credit to firm rates", "¶6")] if provision.margin else []
    for key, label, paragraph in standing:
        source = f"As approved for {in_force.month:%B %Y}" if key in in_force.values else "None approved yet"
        sheet.give(key, label, "price", in_force.values.get(key, ZERO), source, paragraph)


def _price(sheet: Sheet, priced: PricedClass, in_force: Earlier | None) -> None:
    key, rate, sheet.section = priced.key, priced.rate, priced.label
    label, demand = "Demand", sheet["interruptible-demand" if rate.interruptible else "firm-demand"]
    if priced.off_peak:
        label, demand = "Demand, none out of the peak season", constant(0)
    elif rate.off_peak:
        label = "Demand, all borne by the peak season"
        demand = spread(demand * sheet[f"{key}.deliveries"], sheet[f"{key}.peak-deliveries"])
    demand = sheet.work(f"{key}.demand", label, "price", demand, "¶3(d)")
    supply = demand + sheet["commodity-price"] + sheet["return-price"]
    supply = sheet.work(f"{key}.supply", "Gas supply: demand, commodity and return", "price", supply, "¶3(b)")
    label, price = "Cost of gas, with the surcharge", supply + sheet[f"{rate.code}.surcharge"]
    if "margin-credit" in sheet and not rate.interruptible:
        label, price = f"{label}, less the margin credit", price - sheet["margin-credit"]
    price = sheet.work(f"{key}.price", label, "price", price, "¶1")
    if in_force and f"{key}.price" in in_force.values:
        source = f"As approved for {in_force.month:%B %Y}"
        was = sheet.give(f"{key}.was", "Cost of gas before", "price", in_force.values[f"{key}.price"], source)
        sheet.work(f"{key}.change", "Change", "price", price - was, "¶2(b)")
