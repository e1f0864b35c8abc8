"""The parts of a statement. They draw `Contents`, so a draft and an issued statement read alike."""

from collections.abc import Iterator, Sequence
from datetime import date
from decimal import Decimal

from django.urls import reverse

from billing.adjustments.models import PipelineCharge
from billing.charges.bill import DayCashOut, Line
from billing.charges.sharing import PipelineShare
from billing.prices.rules import Found
from billing.statements.contents import Contents, Explanation
from portal.pages.kit import (
    Block,
    Button,
    Callout,
    Card,
    Column,
    Facts,
    Include,
    Row,
    Stat,
    Stats,
    Table,
    Text,
)
from portal.pages.kit.charts import Gauge
from portal.pages.statements.addresses import fix_for
from portal.pages.statements.days import contents_table, leaning
from portal.templatetags.figures import day, direction, dk, dollars, percent, price, short_day
from transport.actors import Actor
from transport.agreements.models import Agreement
from transport.quantities import ZERO, plain
from transport.tariffs.schema import CashOut


def statement_blocks(contents: Contents, actor: Actor, tiers: CashOut | None) -> list[Block]:
    """`tiers` is the cash-out of the tariff version on the last day; None for sales service."""
    explanation = contents.explanation
    blocks = [*_cautions(contents, actor), _summary(contents)]
    if contents.total is not None:
        blocks.append(Card("Charges", lines_table(contents.lines, contents.total)))
    if explanation.notes:
        blocks.append(Card("Treatments and notes", [Text(note) for note in explanation.notes]))
    if tiers and explanation.position and contents.days:
        label = "Now" if explanation.running else "Month end"
        gauge = Gauge(tiers, explanation.position.imbalance, explanation.position.base, label=label)
        blocks.append(
            Row([Card("Imbalance", gauge, note=_left_out(contents)), *_cash_out_price(explanation)])
        )
    if explanation.daily_cash_outs:
        note = "The charges round once for each price, not for each day, so they can differ by a few cents."
        blocks.append(Card("Daily cash-out", daily_cash_out_table(explanation.daily_cash_outs), note=note))
    if explanation.shares:
        note = "Each is shared by weight among the agreements that caused it."
        blocks.append(Card("Pipeline charges passed on", _shares_table(contents), note=note))
    table = contents_table(contents, transportation=tiers is not None)
    note = "“As scheduled” means that the pipeline reported no receipt, so the scheduled quantity stands."
    return [
        *blocks,
        Card("Gas by day", table, note=note if any(one.as_scheduled for one in contents.days) else ""),
    ]


def adjustment_buttons(agreement: Agreement, month: date) -> list[Button]:
    number = {"agreement": agreement.number}
    return [
        Button("Treat days", reverse("adjustments:treat", query=number)),
        Button("Waive a charge", reverse("adjustments:waive", query={**number, "month": f"{month:%Y-%m}"})),
    ]


def lines_table(lines: Sequence[Line], total: Decimal) -> Include:
    return Include("statements/lines.html", {"lines": lines, "total": total})


def owed(amount: Decimal | None) -> str:
    """Which way money goes, in words."""
    if amount is None:
        return "Not known yet"
    return "Credit to the customer" if amount < 0 else "Owed by the customer" if amount else "Nothing owed"


def daily_cash_out_table(days: Sequence[DayCashOut]) -> Table:
    columns = [
        Column("Gas day", "day", short_day),
        Column("Imbalance", "imbalance", leaning, unit="dk", numeric=True),
        Column("Above the tolerance", _slices),
        Column("Price", "price.price", price),
        Column("From", "price.source"),
        Column("Amount", "amount", dollars),
    ]
    total = ["Total", "", "", "", "", dollars(sum((one.amount for one in days), ZERO))]
    return Table("Daily cash-out", columns, days, total=total)


def _slices(one: DayCashOut) -> str:
    return ", ".join(f"{dk(part.dk)} dk at {plain(part.percent)}%" for part in one.slices)


def _cautions(contents: Contents, actor: Actor) -> Iterator[Block]:
    for blocker in contents.blockers:
        fix = [fix_for(blocker, contents.agreement_id, contents.month)] if actor.is_staff else []
        title = (
            "This statement is blocked" if actor.is_staff else "The utility cannot total this statement yet"
        )
        yield Callout(title, blocker.message, "bad" if actor.is_staff else "warn", fix)
    if contents.explanation.running:
        text = f"It covers the gas days through {day(contents.span.last)}."
        if any(line.estimated for line in contents.lines):
            text += " The cash-out is at the latest known prices, which can change until the month ends."
        yield Callout("This is an estimate, not a bill", text)
    for warning in contents.explanation.warnings if actor.is_staff else ():
        yield Callout("Check this before issuing", warning, "warn")


def _summary(contents: Contents) -> Stats:
    total, position = contents.total, contents.explanation.position
    label = "Estimate so far" if contents.explanation.running else "Total"
    used = sum((one.used for one in contents.days), ZERO) if contents.days else None
    tiles = [
        Stat(label, dollars(None if total is None else abs(total)), owed(total)),
        Stat("Used", dk(used), f"{len(contents.days)} of {contents.span.days} days read", unit="dk"),
    ]
    if position and contents.days:
        share = (
            f", {percent(position.percent)}" if position.imbalance and position.percent is not None else ""
        )
        tiles += [
            Stat("Received", dk(sum((one.received for one in contents.days), ZERO)), unit="dk"),
            Stat(
                "Imbalance",
                dk(abs(position.imbalance)),
                direction(position.imbalance).capitalize() + share,
                unit="dk",
            ),
        ]
    return Stats(tiles)


def _left_out(contents: Contents) -> str:
    """Why the imbalance is not simply gas received less gas used."""
    parts = {
        "firm gas": (one.firm for one in contents.days),
        "the utility's own gas": (one.supplied + one.replacement for one in contents.days),
        "imbalance that is cashed out apart": (one.imbalance - one.carried for one in contents.days),
    }
    sums = {name: abs(sum(days, ZERO)) for name, days in parts.items()}
    listed = " and ".join(f"{dk(total)} dk of {name}" for name, total in sums.items() if total)
    return f"This leaves out {listed}." if listed else ""


def _cash_out_price(explanation: Explanation) -> list[Card]:
    chosen, position = explanation.cash_out_price, explanation.position
    if chosen is None or position is None:
        return []
    long = (position.imbalance or position.excused) > 0
    rule = (
        "The utility buys the surplus at the lesser"
        if long
        else "The utility sells the shortfall at the greater"
    )
    facts = [
        ("WACOG", _quoted(chosen.wacog)),
        ("Index", _quoted(chosen.index)),
        ("Applies", f"{price(chosen.price)}, the {chosen.won}"),
    ]
    return [
        Card("Cash-out price", Facts(facts), note=f"{rule} of its average cost of gas (WACOG) and the index.")
    ]


def _quoted(found: Found) -> str:
    return f"{price(found.price)}{' (estimate)' if found.estimated else ''}: {found.source}"


def _shares_table(contents: Contents) -> Table:
    excused = {one.gas_day for one in contents.days if one.excused}

    def outcome(share: PipelineShare) -> str:
        if share.waived:
            return f"Waived: {share.waived}"
        if share.charge.gas_day in excused:
            return "Waived: the day is excused"
        return "Waiting for a read" if share.amount is None else "Billed"

    columns = [
        Column("Gas day", "charge.gas_day", short_day),
        Column("Reference", "charge.reference"),
        Column("Kind", lambda share: PipelineCharge.Kind(share.charge.kind).label),
        Column("To share", lambda share: share.charge.amount - share.charge.firm_amount, dollars),
        Column("This agreement's weight", "weight", dk),
        Column("All weights", "total_weight", dk),
        Column("Share", "amount", dollars),
        Column("Outcome", outcome),
    ]
    return Table("Pipeline charges passed on", columns, contents.explanation.shares)
