"""The bill while it is being worked out: lines so far, quantities by price, and what is lacking."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal

from billing.charges.bill import Blocker, BlockerKind, Line
from billing.charges.inputs import MonthInputs
from billing.charges.wording import days_text, dk_text, dollars
from billing.prices.rules import Found, Lacking, standing_price
from transport.gas_day import month_span
from transport.quantities import ZERO, counted, plain, round_cents
from transport.tariffs.charges import CHARGES
from transport.tariffs.schema import Price


@dataclass(slots=True)
class _Tally:
    label: str
    cite: str
    quantity: Decimal = ZERO
    days: list[date] = field(default_factory=list)
    sources: dict[str, None] = field(default_factory=dict)


class Sheet:
    def __init__(self, inputs: MonthInputs):
        self.inputs = inputs
        self.month_days = month_span(inputs.month).days
        self.lines: list[Line] = []
        self.blockers: dict[tuple[str, str], Blocker] = {}
        self.notes: list[str] = []
        self.warnings: dict[str, None] = {}
        self._tallies: dict[tuple[str, str, Decimal], _Tally] = {}

    def block(self, kind: BlockerKind, message: str, subject: str = "", days: Sequence[date] = ()) -> None:
        self.blockers.setdefault((kind, message), Blocker(kind, message, subject, tuple(days)))

    def known(self, price: Found | Lacking) -> Found | None:
        """Call it only for a price that a line needs: a lacking one blocks the bill."""
        if isinstance(price, Lacking):
            self.block("price", price.message, price.series[0])
            return None
        if price.price < 0:
            self.warnings[
                f"A negative price, {dollars(price.price)}, was applied as written: {price.source}."
            ] = None
        return price

    def price(self, price: Price, source: str, series: str | None = None) -> Found | None:
        """`source` describes a rate that the tariff prints. `series` stands in for the tariff's own."""
        series = series or price.series
        if series:
            return self.known(standing_price(self.inputs.quotes, series, self.inputs.month))
        return None if price.rate is None else Found(price.rate, source)

    def tally(
        self, charge: str, per: str, quantity: Decimal, price: Found | None, cite: str, days: Sequence[date],
        label: str | None = None,
    ) -> None:  # fmt: skip
        """Adds dk, or days at a rate per day or month, to the charge's one line for that price."""
        if price is None:
            return
        key = (charge, per, price.price)
        tally = self._tallies.get(key) or self._tallies.setdefault(
            key, _Tally(label or CHARGES[charge], cite)
        )
        tally.quantity += quantity
        tally.days += days
        tally.sources[price.source] = None

    def close_tallies(self) -> None:
        for (charge, per, price), tally in self._tallies.items():
            when = days_text(tally.days)
            source = f"{when}, at {' and '.join(tally.sources)}."
            if per == "dk":
                self.add_priced(charge, tally.quantity, price, source, tally.cite, label=tally.label)
                continue
            count, rate = int(tally.quantity), dollars(price)
            if per == "day":
                exact, sum_text, formula = (
                    price * count,
                    f"{counted(count, 'day')} × {rate} a day",
                    f"{count}*{price:f}",
                )
            elif count == self.month_days:
                exact, sum_text, formula = price, f"1 month × {rate}", f"{price:f}"
            else:
                exact = price * count / self.month_days
                sum_text = f"{rate} a month × {counted(count, 'day')} ÷ {self.month_days}"
                formula = f"{price:f}*{count}/{self.month_days}"
            self.add_flat(charge, exact, f"{source} {sum_text}", formula, tally.cite, tally.label)
        self._tallies.clear()

    def add_priced(
        self, charge: str, dk: Decimal, price: Decimal, why: str, cite: str, *,
        label: str | None = None, tier: str = "", won: str = "", estimated: bool = False,
    ) -> Decimal:  # fmt: skip
        amount = round_cents(dk * price)
        if amount:
            working = f"{why} {dk_text(dk)} × {dollars(price)} = {dollars(amount)}."
            formula = f"{plain(dk)}*{plain(price)}"
            label = label or CHARGES[charge]
            self.lines.append(
                Line(charge, label, dk, price, amount, working, formula, cite, tier, won, estimated)
            )
        return amount

    def add_flat(
        self, charge: str, exact: Decimal, sum_text: str, formula: str, cite: str, label: str | None = None
    ) -> None:
        """`sum_text` ends in the arithmetic; the result is added to it."""
        if amount := round_cents(exact):
            working = f"{sum_text} = {dollars(amount)}."
            self.lines.append(
                Line(charge, label or CHARGES[charge], None, None, amount, working, formula, cite)
            )

    def total(self, *charges: str) -> Decimal:
        """Of these charges' lines so far, or of all."""
        return sum((line.amount for line in self.lines if not charges or line.charge in charges), ZERO)
