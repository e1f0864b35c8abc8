"""The lines that are worked out from other lines: minimum bill, waivers, discount and taxes."""

from collections import defaultdict
from collections.abc import Sequence
from decimal import Decimal
from fractions import Fraction

from billing.charges.inputs import TIERS
from billing.charges.sheet import Sheet
from billing.charges.stretches import Stretch
from billing.charges.wording import dollars
from transport.quantities import ZERO, counted, plain, round_cents
from transport.tariffs.charges import CHARGES

# The utility buys this gas, so it is no part of the bill for service that a community taxes.
_PURCHASES = ("undertake", "daily-undertake")
_TIERED = ("overtake", "daily-overtake", "balancing")


def minimum_bill(sheet: Sheet, stretches: Sequence[Stretch]) -> None:
    """Call it when the sheet holds only the charges for service."""
    minimum = stretches[-1].version.minimum_bill
    if minimum is None:
        return
    least = sheet.total("basic")
    if minimum.amount is not None:
        least = round_cents(minimum.amount * len(sheet.inputs.days) / sheet.month_days)
    if (billed := sheet.total()) < least:
        why = f"The charges for service are below the minimum bill. {dollars(least)} − {dollars(billed)}"
        sheet.add_flat("minimum-bill", least - billed, why, f"{least}-({billed})", minimum.cite)


def waivers(sheet: Sheet, tier_cost: Decimal) -> None:
    if not sheet.inputs.waivers:
        return
    left = {line.charge: sheet.total(line.charge) for line in sheet.lines} | {TIERS: tier_cost}
    labels = {line.charge: line.label for line in sheet.lines} | {TIERS: "Cost of the imbalance tiers"}
    # The tiers' cost is part of the cash-out lines, so it comes last and counts what they were let off.
    for waiver in sorted(sheet.inputs.waivers, key=lambda waiver: waiver.charge == TIERS):
        owed = left.get(waiver.charge, ZERO)
        if owed <= 0:
            continue
        amount = owed if waiver.amount is None else min(owed, waiver.amount)
        left[waiver.charge] -= amount
        if waiver.charge in _TIERED:
            left[TIERS] -= amount
        label = labels[waiver.charge]
        why = f"{waiver.reason.rstrip('.')}. {label} of {dollars(owed)} is waived"
        why += " in full" if amount == owed else " in part"
        sheet.add_flat("waiver", -amount, why, f"-{amount}", "Waived by the utility", f"Waived: {label}")


def employee_discount(sheet: Sheet, stretches: Sequence[Stretch]) -> None:
    entitled = [row for row in stretches if row.terms.employee and row.version.employee_discount]
    discount = entitled[-1].version.employee_discount if entitled else None
    if discount is None:
        return
    share, others = Fraction(discount.share), sheet.total()
    days, of_days = sum(len(row.days) for row in entitled), len(sheet.inputs.days)
    text, formula = _part_month(days, of_days)
    sheet.add_flat(
        "employee-discount",
        -others * share.numerator * days / (share.denominator * of_days),
        f"A credit of {discount.share} of the other lines. {dollars(-others)} × {share.numerator} ÷ "
        f"{share.denominator}{text}",
        f"{-others}*{discount.share}{formula}",
        discount.cite,
    )


def taxes(sheet: Sheet, stretches: Sequence[Stretch]) -> None:
    days_taxed: dict[tuple[str, str, Decimal], int] = defaultdict(int)
    for tax in sheet.inputs.taxes:
        for stretch in stretches:
            if stretch.terms.community.lower() == tax.community.lower():
                days = sum(tax.first <= day <= tax.last for day in stretch.days)
                days_taxed[tax.community, tax.name, tax.percent] += days
    if not days_taxed:
        return
    purchases = sheet.total(*_PURCHASES)
    base, of_days = max(ZERO, sheet.total() - purchases), len(sheet.inputs.days)
    lines = f"the other lines{', leaving out the gas that the utility bought' if purchases else ''}"
    version = stretches[-1].version
    for (community, name, percent), days in days_taxed.items():
        text, formula = _part_month(days, of_days)
        sheet.add_flat(
            "tax",
            base * percent * days / (100 * of_days),
            f"{community} levies this on {lines}. {dollars(base)} × {plain(percent)}%{text}",
            f"{base}*{plain(percent)}/100{formula}",
            version.tax_cite or version.sheet,
            f"{CHARGES['tax']}: {name}",
        )


def _part_month(days: int, of_days: int) -> tuple[str, str]:
    """As words and as a formula."""
    return ("", "") if days == of_days else (f" × {counted(days, 'day')} ÷ {of_days}", f"*{days}/{of_days}")
