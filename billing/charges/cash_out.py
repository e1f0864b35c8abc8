"""Buys or sells the imbalance: day by day where the tariff says so, and at the end of the month."""

from collections import defaultdict
from collections.abc import Sequence
from decimal import Decimal
from typing import NamedTuple

from billing.charges.bill import CashOutPrice, DayCashOut
from billing.charges.sheet import Sheet
from billing.charges.stretches import Stretch
from billing.charges.wording import days_text, dk_text, dollars, imbalance_text
from billing.prices.rules import Found, daily_price, index_price, single_price
from transport.balancing.rules import DayBalance, Position
from transport.balancing.tiers import Slice, bound
from transport.quantities import ZERO, plain, round_cents
from transport.tariffs.schema import Balancing, CashOut, TariffVersion

_BASES = {"use": "transported", "receipts": "received"}


class Monthly(NamedTuple):
    price: CashOutPrice | None
    amount: Decimal | None
    tier_cost: Decimal | None


def monthly_cash_out(
    sheet: Sheet, version: TariffVersion, standing: Position, balances: Sequence[DayBalance]
) -> Monthly:
    terms, inputs = version.cash_out, sheet.inputs
    if terms is None or not (standing.imbalance or standing.excused):
        return Monthly(None, ZERO, ZERO)
    wacog = sheet.known(single_price(inputs.quotes, terms.wacog, inputs.month, inputs.running))
    index = sheet.known(index_price(inputs.quotes, terms.index, inputs.month, inputs.running))
    if wacog is None or index is None:
        return Monthly(None, None, None)

    amount = tier_cost = ZERO
    if standing.imbalance:
        side = _Side(sheet, terms, standing.imbalance, wacog, index)
        if version.balancing and inputs.balancing_tolerance is not None:
            amount = _with_balancing_charge(side, standing, version.balancing, inputs.balancing_tolerance)
        else:
            amount = _by_tier(side, standing)
        tier_cost = amount - round_cents(-standing.imbalance * side.choice.price)
    if standing.excused:
        when = days_text(balance.day for balance in balances if balance.excused)
        why = f"The excused days ({when}) net to {imbalance_text(standing.excused)}."
        excused = _Side(sheet, terms, standing.excused, wacog, index)
        amount += excused.line(abs(standing.excused), Decimal(100), why, "excused days", terms.excused_cite)
    return Monthly(_choice(standing.imbalance or standing.excused, wacog, index), amount, tier_cost)


def _choice(imbalance: Decimal, wacog: Found, index: Found) -> CashOutPrice:
    price = (min if imbalance > 0 else max)(wacog.price, index.price)
    won = "WACOG and index" if wacog.price == index.price else "WACOG" if price == wacog.price else "index"
    return CashOutPrice(wacog, index, price, won)


class _Side:
    """Undertake or overtake, at the price that this direction takes."""

    def __init__(self, sheet: Sheet, terms: CashOut, imbalance: Decimal, wacog: Found, index: Found):
        self.sheet, self.terms, self.long = sheet, terms, imbalance > 0
        self.choice = _choice(imbalance, wacog, index)
        self.estimated = wacog.estimated or index.estimated
        # Only the first line says how the price was found; the tiers after it would repeat that.
        self.price_text = (
            f"The {'estimated ' if self.estimated else ''}price is the "
            f"{'lesser' if self.long else 'greater'} of WACOG, {dollars(wacog.price)} ({wacog.source}), "
            f"and the index, {dollars(index.price)} ({index.source}). "
        )

    def line(self, dk: Decimal, percent: Decimal, why: str, tier: str, cite: str | None = None) -> Decimal:
        price = self.choice.price * percent / 100
        share = f"{plain(percent)}% of {dollars(self.choice.price)} is {dollars(price)}"
        amount = self.sheet.add_priced(
            "undertake" if self.long else "overtake",
            dk,
            -price if self.long else price,
            f"{why} {self.price_text}{share}{', paid to the customer' if self.long else ''}.",
            cite or (self.terms.undertake_cite if self.long else self.terms.overtake_cite),
            tier=tier,
            won=self.choice.won,
            estimated=self.estimated,
        )
        if amount:
            self.price_text = ""
        return amount


def _month_text(standing: Position, terms: CashOut) -> str:
    size = imbalance_text(standing.imbalance)
    return f"The month has {size}, against {dk_text(standing.base)} {_BASES[terms.percent_of]}."


def _by_tier(side: _Side, standing: Position) -> Decimal:
    opening = f"{_month_text(standing, side.terms)} "
    by_percent: dict[Decimal, list[Slice]] = defaultdict(list)
    for part in standing.slices:
        by_percent[part.percent].append(part)
    amount = ZERO
    for percent, parts in by_percent.items():
        held = " ".join(_slice_text(part, side.terms.tier_method) for part in parts)
        tier = ", ".join(part.band for part in parts)
        amount += side.line(sum((part.dk for part in parts), ZERO), percent, opening + held, tier)
        opening = "" if amount else opening
    return amount


def _slice_text(part: Slice, method: str) -> str:
    reach = f"from {dk_text(part.from_dk)} " + ("up" if part.to_dk is None else f"to {dk_text(part.to_dk)}")
    takes = "takes the whole" if method == "whole" else "holds"
    return f"The tier {part.band} runs {reach} and {takes} {dk_text(part.dk)}."


def _with_balancing_charge(
    side: _Side, standing: Position, balancing: Balancing, tolerance: Decimal
) -> Decimal:
    opening, size = _month_text(standing, side.terms), abs(standing.imbalance)
    amount = side.line(
        size, Decimal(100), f"{opening} The balancing charge takes the place of the tiers.", ""
    )
    tolerated = bound(standing.base, tolerance)
    if size <= tolerated:
        return amount
    why = f"{opening} The tolerance of {plain(tolerance)}% is {dk_text(tolerated)}, and the rest is charged."
    tier = f"above {plain(tolerance)}%"
    return amount + side.sheet.add_priced(
        "balancing", size - tolerated, balancing.rate, why, balancing.cite, tier=tier
    )


class _DailySlice(NamedTuple):
    part: Slice
    text: str
    cite: str
    estimated: bool


def daily_cash_outs(sheet: Sheet, stretches: Sequence[Stretch]) -> tuple[list[DayCashOut], Decimal]:
    """Each day's cash-out, and what the daily tiers cost against the 100% price."""
    found, at_full_price = [], ZERO
    by_price: dict[tuple[str, Decimal], list[_DailySlice]] = defaultdict(list)
    for stretch in stretches:
        terms = stretch.version.daily_cash_out
        if terms is None:
            continue
        for balance in stretch.balances:
            if not balance.cashed_out:
                continue
            quotes, running = sheet.inputs.quotes, sheet.inputs.running
            price = sheet.known(daily_price(quotes, terms.series, balance.day, terms.most_days_old, running))
            if price is None:
                continue
            charge, sign = ("daily-undertake", -1) if balance.imbalance > 0 else ("daily-overtake", 1)
            base = balance.transported if terms.percent_of == "use" else balance.received
            opening = (
                f"{days_text([balance.day])} has {imbalance_text(balance.imbalance)}, "
                f"against {dk_text(base)} {_BASES[terms.percent_of]}."
            )
            amount = ZERO
            for part in balance.cashed_out:
                rate = sign * price.price * part.percent / 100
                share = f"Its price is {plain(part.percent)}% of {dollars(price.price)} ({price.source})."
                text = f"{opening} {_slice_text(part, terms.tier_method)} {share}"
                by_price[charge, rate].append(_DailySlice(part, text, terms.cite, price.estimated))
                amount += part.dk * rate
                at_full_price += sign * part.dk * price.price
            found.append(
                DayCashOut(balance.day, balance.imbalance, price, balance.cashed_out, round_cents(amount))
            )
    total = ZERO
    for (charge, rate), rows in by_price.items():
        total += sheet.add_priced(
            charge,
            sum((row.part.dk for row in rows), ZERO),
            rate,
            " ".join(row.text for row in rows),
            rows[0].cite,
            tier=", ".join(dict.fromkeys(row.part.band for row in rows)),
            estimated=any(row.estimated for row in rows),
        )
    return found, total - round_cents(at_full_price)
