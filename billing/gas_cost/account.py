"""A month of Account 191, the unrecovered cost of gas, for each rate. Pure. Positive is owed by customers."""

from collections.abc import Iterator, Mapping, Sequence
from datetime import date
from decimal import Decimal

from billing.gas_cost.items import Entered, Slot, give_entered
from billing.gas_cost.provisions import Margin, Provision, Rate
from billing.gas_cost.worksheet import Earlier
from billing.prices.rules import Found
from billing.working import Line, Sheet, Term, not_below_zero, shown, size, spread, total
from transport.quantities import CENT, ZERO, pro_rata

# What moves a rate's balance, by its line's key. Those marked -1 are credits.
MOVEMENTS = {
    "deferral": 1,
    "earlier-charges": 1,
    "refunds": -1,
    "demand-credit": -1,
    "carrying-charge": 1,
    "amortization": -1,
}


def contradictions(values: Mapping[str, Decimal], provision: Provision, filing: Earlier) -> Iterator[str]:
    if not any(values[f"{rate.code}.sold"] for rate in provision.firm):
        yield "No firm rate sold any gas, so the month has no unit cost."
    for rate in provision.rates:
        if not {f"{key}.supply" for key in _keys(rate)} <= filing.values.keys():
            yield f"The worksheet approved for {filing.month:%B %Y} has no cost of gas for {rate.code}."


def work_out(
    provision: Provision,
    month: date,
    entered: Mapping[Slot, Entered],
    filing: Earlier,
    before: Earlier | None,
    interest: Found,
) -> list[Line]:
    sheet = Sheet(provision.cite)
    give_entered(sheet, entered)
    sheet.section = "Brought in"
    sheet.give(
        "interest", "Three-month Treasury bill rate", "percent", interest.price, interest.source, "¶5(b)(2)"
    )
    _in_rates(sheet, provision, month, filing)
    if before:
        _brought_forward(sheet, provision, before)
    _unit_costs(sheet, provision)
    _shared_amounts(sheet, provision)
    for rate in provision.rates:
        sheet.section = code = rate.code
        demand = sheet[f"{code}.demand" if rate.interruptible else "firm-demand"]
        cost = demand + sheet["commodity-price"] + sheet["return-price"]
        sheet.work(f"{code}.unit-cost", "Unit cost: demand, commodity and return", "price", cost, "¶5(b)(1)")
        move(sheet, code)
    if provision.margin:
        _margin(sheet, provision, provision.margin)
    sheet.section = "All rates"
    closing = total(sheet[f"{rate.code}.balance"] for rate in provision.rates)
    sheet.work("balance", "Closing balance", "dollars", closing, "¶5")
    return sheet.lines


def move(sheet: Sheet, code: str) -> None:
    """Takes one rate from its opening balances to its closing ones."""

    def own(name: str) -> Term:
        return sheet[f"{code}.{name}"]

    def work(name: str, label: str, term: Term, paragraph: str) -> Term:
        return sheet.work(f"{code}.{name}", label, "dollars", term, paragraph)

    principal, carrying = own("opening-principal"), own("opening-carrying")
    work("opening", "Opening balance", principal + carrying, "¶5")
    deferral = work("deferral", "Deferral", (own("unit-cost") - own("supply")) * own("sold"), "¶5(b)(1)")
    if f"{code}.deferred-tax" not in sheet:
        work("deferred-tax", "Deferred tax", principal * sheet["tax-rate"], "¶5(b)(2)")
    charge = (principal - own("deferred-tax")) * sheet["interest"] / 12
    charge = work("carrying-charge", "Carrying charge", charge, "¶5(b)(2)")
    amortized = work("amortization", "Amortization", own("surcharge") * own("sold"), "¶5(c)(1)")
    part = spread(amortized * size(carrying), size(principal) + size(carrying))
    of_carrying = work("carrying-amortized", "Amortization of carrying charges", part, "¶5(c)(2)")
    of_principal = work(
        "principal-amortized", "Amortization of principal", amortized - of_carrying, "¶5(c)(2)"
    )
    principal += deferral
    for name in ("earlier-charges", "refunds", "demand-credit"):
        if f"{code}.{name}" in sheet:
            principal = principal + own(name) if MOVEMENTS[name] > 0 else principal - own(name)
    principal = work("principal", "Closing principal", principal - of_principal, "¶5")
    carrying = work("carrying", "Closing carrying charges", carrying + charge - of_carrying, "¶5")
    work("balance", "Closing balance", principal + carrying, "¶5")


def movements(values: Mapping[str, Decimal]) -> dict[str, dict[str, Decimal]]:
    """By rate: its opening balance, each movement with its sign, and its closing balances."""
    codes = [key.removesuffix(".opening") for key in values if key.endswith(".opening")]
    signs = {"opening": 1, **MOVEMENTS, "principal": 1, "carrying": 1, "balance": 1}
    return {
        code: {name: sign * values.get(f"{code}.{name}", ZERO) + ZERO for name, sign in signs.items()}
        for code in codes
    }


def _keys(rate: Rate) -> list[str]:
    return [rate.code, f"{rate.code}.off-peak"] if rate.off_peak else [rate.code]


def _in_rates(sheet: Sheet, provision: Provision, month: date, filing: Earlier) -> None:
    def give(key: str, label: str, paragraph: str, its_key: str = "") -> None:
        value = filing.values.get(its_key or key, ZERO)
        sheet.give(key, label, "price", value, f"As approved for {filing.month:%B %Y}", paragraph)

    give("return-price", "Return in rates", "¶3(c)(4)")
    for rate in provision.rates:
        code = rate.code
        season = f"{code}.off-peak" if rate.off_peak and month.month in rate.off_peak.months else code
        give(f"{code}.supply", f"{code} gas supply in rates", "¶5(b)(1)", f"{season}.supply")
        give(f"{code}.surcharge", f"{code} surcharge in rates", "¶4")
        if rate.interruptible:
            give(f"{code}.demand", f"{code} demand in rates", "¶3(c)(2)")
    if provision.margin:
        give("margin-credit", "Margin credit in rates", "¶6")


def _brought_forward(sheet: Sheet, provision: Provision, before: Earlier) -> None:
    def give(key: str, label: str, its_key: str) -> None:
        sheet.give(
            key, label, "dollars", before.values.get(its_key, ZERO), f"At the end of {before.month:%B %Y}"
        )

    for code in (rate.code for rate in provision.rates):
        give(f"{code}.opening-principal", f"{code} principal", f"{code}.principal")
        give(f"{code}.opening-carrying", f"{code} carrying charges", f"{code}.carrying")
    if provision.margin:
        give("opening-margin", "Margin not yet credited", "margin-balance")


def _unit_costs(sheet: Sheet, provision: Provision) -> None:
    sheet.section = "The month's unit costs"
    sold = sheet.work("sold", "Sold", "dk", total(sheet[f"{rate.code}.sold"] for rate in provision.rates))
    firm = total(sheet[f"{rate.code}.sold"] for rate in provision.firm)
    firm = sheet.work("firm-sold", "Sold on firm rates", "dk", firm)
    level = sheet["annual-demand"] * sheet["projected-sales"] / sheet["projected-annual-sales"]
    level = sheet.work("levelized", "Levelized demand charges", "dollars", level, "¶5(b)(1)")
    sheet.work("firm-demand", "Demand, firm", "price", level / firm, "¶5(b)(1)")
    sheet.work("commodity-price", "Commodity", "price", sheet["commodity-cost"] / sold, "¶5(b)(1)")


def _shared_amounts(sheet: Sheet, provision: Provision) -> None:
    def share(key: str, label: str, rates: Sequence[Rate], paragraph: str) -> None:
        weights = {rate.code: sheet[f"{rate.code}.sold"].value for rate in rates}
        whole = shown(sum(weights.values(), ZERO), "dk")
        for code, part in pro_rata(sheet[key].value, weights, CENT).items():
            how = f"{sheet[key].text} × {shown(weights[code], 'dk')} ÷ {whole}, by largest remainder"
            sheet.give(f"{code}.{key}", f"{code} {label}", "dollars", part + ZERO, how, paragraph)

    sheet.section = "Amounts shared by dk sold"
    if provision.interruptible:
        recovered = total(
            sheet[f"{one.code}.demand"] * sheet[f"{one.code}.sold"] for one in provision.interruptible
        )
        sheet.work(
            "demand-credit", "Demand recovered from interruptible rates", "dollars", recovered, "¶5(a)(5)"
        )
        share("demand-credit", "credit for that demand", provision.firm, "¶5(a)(5)")
    if "earlier-charges" in sheet:
        share("earlier-charges", "charges for earlier periods", provision.rates, "¶5(a)(2)")
    if "refunds" in sheet:
        share("refunds", "refunds", provision.rates, "¶5(a)(3)")


def _margin(sheet: Sheet, provision: Provision, margin: Margin) -> None:
    sheet.section = margin.name
    if margin.source == "above-minimum":
        above = total(
            not_below_zero(
                sheet[f"{code}.delivery-revenue"] - sheet[f"{code}.minimum-rate"] * sheet[f"{code}.sold"]
            )
            for code in (rate.code for rate in provision.interruptible)
        )
        sheet.work("margin", "Delivery revenue above the minimum rate", "dollars", above, "¶6(a)")
    share = sheet.give(
        "margin-share", "Firm customers' share", "percent", margin.percent, "From the tariff", "¶6(a)"
    )
    earned = sheet.work("margin-earned", "Due to firm customers", "dollars", sheet["margin"] * share, "¶6(a)")
    credited = sheet["margin-credit"] * sheet["firm-sold"]
    credited = sheet.work("margin-credited", "Credited in rates", "dollars", credited, "¶6")
    sheet.work(
        "margin-balance", "Not yet credited", "dollars", sheet["opening-margin"] + earned - credited, "¶6"
    )
