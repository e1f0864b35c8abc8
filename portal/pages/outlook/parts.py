"""Blocks that the outlook's pages and home panels share."""

from decimal import Decimal

from billing.charges.bill import Bill
from billing.outlook.ahead import Expected, Outlook
from portal.pages.kit import Badge, Stat, Stats
from portal.pages.kit.blocks import Tone
from portal.pages.kit.charts import Chart, Gauge, Projection, Series
from portal.templatetags.figures import direction, dk, dollars, percent, price, short_day
from transport.balancing.rules import Position
from transport.quantities import ZERO


def tone_of(position: Position) -> Tone:
    return "good" if position.tier == 1 else "warn" if position.tier == 2 else "bad"


def tier_badge(position: Position | None) -> Badge | None:
    if position is None:
        return None
    return Badge(
        position.slices[-1].band.capitalize() if position.slices else "In balance", tone_of(position)
    )


def charge_or_credit(amount: Decimal | None) -> str:
    return f"{dollars(-amount)} credit" if amount and amount < 0 else dollars(amount)


def supplied_dk(bill: Bill) -> Decimal:
    return sum((day.supplied + day.replacement for day in bill.days), ZERO)


def tiles(outlook: Outlook) -> Stats:
    position, bill = outlook.expected.projected.position, outlook.bill
    band = position.slices[-1].band if position.slices else ""
    priced = (
        f"At {price(bill.cash_out_price.price)} a dk, the latest price known" if bill.cash_out_price else ""
    )
    spread = outlook.expected.projected.spread
    unknown = "No price is known yet"
    return Stats(
        [
            Stat(
                "Imbalance at month end",
                dk(abs(position.imbalance)),
                direction(position.imbalance).capitalize()
                + (f", give or take {dk(spread)}" if spread else ""),
                unit="dk",
                tone=tone_of(position),
            ),
            Stat(
                "Share of the month", percent(position.percent), f"Tier {position.tier}{band and ': '}{band}"
            ),
            Stat(
                "Estimated cash-out",
                charge_or_credit(bill.cash_out),
                unknown if bill.cash_out is None else priced or "Nothing to cash out",
            ),
            Stat(
                "Estimated cost of the tiers",
                dollars(bill.tier_cost),
                unknown if bill.tier_cost is None else "Against the 100% price",
            ),
        ]
    )


def gauge(expected: Expected) -> Gauge:
    it = expected.projected
    ahead = Projection(it.position.imbalance, it.position.base, it.low, it.high)
    return Gauge(it.cash_out, it.so_far.imbalance, it.so_far.base, ahead)


def assumptions(expected: Expected) -> str:
    text = "If use follows the forecast and nominations stay as they are."
    if count := len(expected.projected.assumed):
        days = "The one day" if count == 1 else f"The {count} days"
        text += f" {days} with no nomination yet {'is' if count == 1 else 'are'} taken to balance."
    return text if expected.whole_month else f"{text} It covers only the days that you serve."


def chart(expected: Expected) -> Chart:
    it = expected.projected
    days = it.balances
    return Chart(
        "Use, forecast and gas scheduled",
        [short_day(day.day) for day in days],
        [
            Series("Used", [None if day.day in it.unread else day.burn for day in days]),
            Series("Forecast", [day.burn if day.day in it.unread else None for day in days], "dashed"),
            Series(
                "Received or scheduled",
                [None if day.day in it.assumed else day.received for day in days],
                "step",
            ),
        ],
    )
