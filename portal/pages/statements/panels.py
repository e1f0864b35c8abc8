"""Where a customer stands."""

from collections.abc import Sequence
from datetime import date, datetime
from decimal import Decimal

from django.db.models import Count, F, Max, Min, Q, QuerySet, Sum
from django.db.models.functions import Coalesce
from django.urls import reverse

from billing.statements.contents import Explanation
from billing.statements.models import Draft
from billing.statements.queries import visible_drafts
from portal.pages.kit import Block, Button, Card, Column, Empty, Row, Stat, Stats, Table
from portal.pages.kit.blocks import Tone
from portal.pages.kit.charts import Gauge, received_and_used
from portal.pages.statements.days import leaning
from portal.pages.statements.views import draft_url, status_badge
from portal.templatetags.figures import day, direction, dk, dollars, month, percent
from transport.actors import Actor
from transport.balancing.queries import visible_balances
from transport.gas_day import CENTRAL, Span, add_months, month_of
from transport.quantities import ZERO
from transport.tariffs.queries import tariff_book

MOST_LISTED = 8


def standing(actor: Actor, at: datetime) -> list[Block]:
    """Imbalances are cashed out one agreement at a time, so several are listed and never netted."""
    ended = month_of(CENTRAL.last_completed(at))
    recent = visible_drafts(actor).filter(month__range=(add_months(ended, -1), ended))
    latest = recent.aggregate(month=Max("month"))["month"]
    if latest is None:
        text = (
            "No gas day has been settled this month. Your balance appears here once a day's meter read is in."
        )
        return [Card("This month", Empty(text, [Button("See your agreements", reverse("agreements:list"))]))]
    drafts = recent.filter(month=latest)
    balanced = drafts.filter(imbalance__isnull=False).order_by(
        "-tier", F("percent").desc(nulls_first=True), "agreement__number"
    )
    furthest = list(balanced[:MOST_LISTED])
    blocks: list[Block] = [_tiles(drafts, furthest, latest)]
    if not furthest:
        return blocks
    several = len(furthest) > 1
    chart = Card(
        "Received against used",
        _chart(actor, balanced),
        note="All your agreements together." if several else "",
    )
    blocks.append(Row([_gauge(furthest[0], several), chart]))
    if several:
        every = Button("All of them", reverse("statements:list", query={"month": f"{latest:%Y-%m}"}))
        blocks.append(Card("By agreement", _table(furthest), [every], "Furthest out of balance first."))
    return blocks


def _tiles(drafts: QuerySet[Draft], furthest: Sequence[Draft], latest: date) -> Stats:
    has_imbalance = Q(imbalance__isnull=False)
    sums = drafts.aggregate(
        count=Count("pk"),
        priced=Count(Coalesce("issued_total", "total")),
        balanced=Count("imbalance"),
        cashed=Count("tier_cost", filter=has_imbalance),
        outside=Count("pk", filter=Q(tier__gt=1)),
        all_totals=Sum(Coalesce("issued_total", "total")),
        all_used=Sum("used"),
        all_cash_outs=Sum("cash_out"),
        all_tier_costs=Sum("tier_cost"),
        through=Max("last_day"),
    )
    tiles = [Stat(f"Used in {latest:%B}", dk(sums["all_used"]), f"Through {day(sums['through'])}", unit="dk")]
    tone: Tone = "warn" if sums["outside"] else "good"
    if sums["balanced"] > 1:
        tiles.append(
            Stat("Beyond the first tier", f"{sums['outside']} of {sums['balanced']}", "agreements", tone=tone)
        )
    elif furthest and furthest[0].imbalance is not None:
        net = furthest[0].imbalance
        tiles.append(
            Stat(
                "Imbalance",
                dk(abs(net)),
                direction(net).capitalize(),
                unit="dk",
                tone=tone,
            )
        )
    if furthest:
        known = sums["cashed"] == sums["balanced"]
        tiles.append(_cash_out(sums["all_cash_outs"] if known else None, sums["all_tier_costs"]))
    waiting = sums["count"] - sums["priced"]
    url = reverse("statements:list", query={"month": f"{latest:%Y-%m}"})
    if sums["count"] == 1:
        url = draft_url(furthest[0] if furthest else drafts[0])
    note = (
        f"{waiting} of {sums['count']} left out: waiting for a read or a price"
        if waiting
        else "An estimate, with every charge"
    )
    if waiting == sums["count"]:
        note = "Waiting for a read or a price"
    return Stats([*tiles, Stat("Statement so far", dollars(sums["all_totals"]), note, url=url)])


def _cash_out(amount: Decimal | None, tier_cost: Decimal | None) -> Stat:
    label = "Cash-out if the month ended now"
    if amount is None:
        return Stat(label, dollars(None), "No price is known yet")
    note = "An estimated credit to you" if amount < 0 else "An estimate of what you would pay"
    if tier_cost and tier_cost > ZERO:
        note += f". The tiers cost you {dollars(tier_cost)}"
    return Stat(label, dollars(abs(amount)), note if amount or tier_cost else "Nothing to cash out")


def _gauge(draft: Draft, several: bool) -> Card:
    position = Explanation.of_draft(draft).position
    tiers = tariff_book().nearest(draft.agreement.tariff_id, draft.last_day).cash_out
    body = Gauge(tiers, position.imbalance, position.base) if tiers and position else Empty("No balance yet.")
    link = Button("Day by day", reverse("statements:balance", args=[draft.agreement_id]))
    note = "The one that is furthest out of balance." if several else ""
    return Card(f"{draft.agreement.number} in {month(draft.month)}", body, [link], note)


def _chart(actor: Actor, drafts: QuerySet[Draft]) -> Block:
    span = Span(**drafts.aggregate(first=Min("first_day"), last=Max("last_day")))
    days = visible_balances(actor, span).filter(agreement__in=drafts.order_by().values("agreement"))
    sums = days.values_list("gas_day").annotate(
        Sum("received"), Sum("burn"), guesses=Count("gas_day", filter=Q(estimated=True))
    )
    known = {row[0]: row for row in sums}
    return received_and_used(
        list(span),
        [known[one][1] if one in known else None for one in span],
        [known[one][2] if one in known else None for one in span],
        {one for one, row in known.items() if row[3]},
    )


def _charge_or_credit(amount: Decimal) -> str:
    return f"{dollars(-amount)} credit" if amount < 0 else dollars(amount)


def _table(drafts: Sequence[Draft]) -> Table:
    columns = [
        Column("Agreement", "agreement.number"),
        Column("Imbalance", "imbalance", leaning, unit="dk", numeric=True),
        Column("Percent", "percent", percent),
        Column("Tier", "tier", numeric=True),
        Column("Cash-out now", "cash_out", _charge_or_credit, numeric=True),
        Column("Cost of the tiers", "tier_cost", dollars),
        Column("Statement", status_badge, link=draft_url),
    ]
    return Table(
        "Imbalance by agreement",
        columns,
        drafts,
        row_url=lambda draft: reverse("statements:balance", args=[draft.agreement_id]),
    )


def past_months(actor: Actor, at: datetime) -> list[Block]:
    ended = month_of(CENTRAL.day_of(at))
    drafts = list(
        visible_drafts(actor).filter(month__range=(add_months(ended, -3), add_months(ended, -1)))[
            :MOST_LISTED
        ]
    )
    columns = [
        Column("Month", "month", month),
        Column("Agreement", "agreement.number"),
        Column("Total", "billed", _charge_or_credit, numeric=True),
        Column("Status", status_badge),
    ]
    table = Table("Recent statements", columns, drafts, row_url=draft_url)
    return (
        [Card("Recent statements", table, [Button("All statements", reverse("statements:list"))])]
        if drafts
        else []
    )
