"""The month ahead and hindsight for an agreement, and the month ahead for all of them."""

from collections.abc import Sequence
from datetime import date, datetime
from typing import Any

from django.db.models import QuerySet
from django.urls import reverse

from billing.outlook.ahead import Outlook, expectations, outlooks, priced
from billing.outlook.hindsight import Hindsight, hindsight
from portal.pages.kit import (
    Badge,
    Block,
    Button,
    Callout,
    Card,
    Column,
    Empty,
    Link,
    ListPage,
    Row,
    Table,
    Text,
)
from portal.pages.outlook import parts
from portal.pages.outlook.automatic import mandate_card
from portal.pages.outlook.base import TransportationPage
from portal.pages.statements.days import leaning
from portal.templatetags.figures import dk, dollars, gas_day, month, percent
from transport.actors import EVERYONE, Actor
from transport.agreements.access import visible_agreements, visible_spans
from transport.agreements.models import Agreement
from transport.gas_day import CENTRAL, DAY, Span, month_of, month_span, months_in, parse_month
from transport.nominations.queries import timetables
from transport.suggestions.gathering import correction_bounds
from transport.suggestions.prospects import Prospect, prospects
from transport.suggestions.queries import Advice, advise, open_days
from transport.suggestions.wording import doubt

DAYS_SHOWN = 7
MONTHS_SHOWN = 3  # each is replayed day by day


class MonthAhead(TransportationPage):
    def get_actions(self) -> list[Link]:
        return [Button("What if…", self.url("what-if")), Button("Hindsight", self.url("hindsight"))]

    def get_blocks(self) -> list[Block]:
        pk = self.agreement.pk
        found = prospects(self.actor, self.at, [pk])
        prospect, outlook = found[pk], priced(expectations(self.at, found)).get(pk)
        blocks: list[Block] = []
        if prospect.forecast and prospect.forecast.rough:
            why = f"{doubt(prospect.forecast).capitalize()}. Check it against what you know of the plant."
            blocks.append(Callout("This forecast is rough", why, "warn"))
        blocks += self._month(outlook) if outlook else [Card("The month ahead", Empty(_why_none(prospect)))]
        return [*blocks, self._suggestions(prospect), *mandate_card(self.actor, self.at, self.agreement)]

    def _month(self, outlook: Outlook) -> list[Block]:
        expected = outlook.expected
        blocks: list[Block] = [parts.tiles(outlook)]
        if supplied := parts.supplied_dk(outlook.bill):
            text = "It is billed apart from the imbalance. A day with nothing delivered is the usual cause."
            blocks.append(Callout(f"{dk(supplied)} dk would be the utility's gas", text, "warn"))
        title = f"Now, and at the end of {expected.month:%B}"
        gauge = Card(title, parts.gauge(expected), note=parts.assumptions(expected))
        return [*blocks, Row([gauge, Card("Day by day", parts.chart(expected), note="Less any firm gas.")])]

    def _suggestions(self, prospect: Prospect) -> Card:
        days = open_days(prospect, timetables(self.at))
        rows = advise(prospect, days, correction_bounds())[:DAYS_SHOWN]
        nominated = {it.day: it.facts.nominated or None for it in prospect.days}
        columns = [
            Column("Gas day", "suggestion.gas_day", gas_day),
            Column("Nominated", lambda row: nominated[row.suggestion.gas_day], dk),
            Column("Suggested", "suggestion.dk", dk),
            Column("Correction", _correction, unit="dk", numeric=True),
            Column("Why", "reason"),
        ]
        empty = "No coming gas day is open for you."
        table = Table("Suggested nominations", columns, rows, empty=empty, stacked=True)
        nominate = Button(
            "Take them in the grid", reverse("desk:grid", query={"search": self.agreement.number})
        )
        note = (
            "Each includes its correction, which is gas scheduled to clear the imbalance, and takes it that "
            "those before it are nominated."
        )
        return Card("Suggested nominations", table, [nominate] if rows else [], note)


def _correction(advice: Advice) -> str | None:
    if advice.suggestion.dk is None:
        return None
    change = advice.suggestion.correction_dk
    return f"{'+' if change > 0 else ''}{dk(change)}"


def _why_none(prospect: Prospect) -> str:
    if not any(month_of(it.day) == month_of(prospect.today) for it in prospect.days):
        return "You have no day of service on this agreement this month."
    if prospect.history_hidden:
        return "No day that you serve has a read yet. The customer can share its earlier use with you."
    return "This meter has no recent read to forecast from. A projection appears with its first one."


class PastMonths(TransportationPage):
    lead = (
        "What the tiers cost in each past month, and what they would have cost with every suggestion taken."
    )

    def get_blocks(self) -> list[Block]:
        pk, months = self.agreement.pk, self._months()
        try:
            newest = parse_month(self.request.GET.get("month", ""))
        except ValueError:
            newest = date.max
        older = [one for one in months if one <= newest]
        rows = [hindsight(self.actor, self.at, [pk], one).get(pk) for one in older[:MONTHS_SHOWN]]
        columns = [
            Column("Month", "month", month),
            Column("Imbalance", "actual.position.percent", percent),
            Column("The tiers cost", "actual.tier_cost", dollars),
            Column("Imbalance with suggestions", "suggested.position.percent", percent),
            Column("They would have cost", "suggested.tier_cost", dollars),
            Column("Difference", _verdict),
        ]
        empty = "No month that you served in full has ended yet."
        table = Table("Past months", columns, [row for row in rows if row], empty=empty, stacked=True)
        turns = [
            ("Later", months[: len(months) - len(older)][-MONTHS_SHOWN:]),
            ("Earlier", older[MONTHS_SHOWN:]),
        ]
        buttons = [Button(label, self.url("hindsight", month=f"{to[0]:%Y-%m}")) for label, to in turns if to]
        method = (
            "Each suggestion is made from what had been read by 11:30 a.m. the day before, weekends too, "
            "and is taken to be delivered in full. Both sides are priced as the statement is, before any "
            "waiver."
        )
        return [Card("Hindsight", table, buttons), Text(method, muted=True)]

    def _months(self) -> list[date]:
        """Newest first."""
        term, served = self.agreement.span, visible_spans(self.actor, [self.agreement.pk])[self.agreement.pk]
        ended = term.overlap(Span(term.first, month_of(self.clock.day_of(self.at)) - DAY))
        return [
            one
            for one in reversed(list(months_in(ended)) if ended else [])
            if (days := term.overlap(month_span(one))) and any(span.covers(days) for span in served)
        ]


def _verdict(row: Hindsight) -> Badge:
    if row.unread:
        return Badge(f"{row.unread} {'day has' if row.unread == 1 else 'days have'} no read")
    if row.difference is None:
        return Badge("Waiting for a price")
    if not row.difference:
        return Badge("The same")
    saved = row.difference > 0
    return Badge(
        f"{dollars(abs(row.difference))} {'less' if saved else 'more'}", "good" if saved else "neutral"
    )


OUTLOOK_COLUMNS = [
    Column("Tier", lambda row: parts.tier_badge(row.outlook.bill.position) if row.outlook else "No forecast"),
    Column("Imbalance at month end", "outlook.bill.position.imbalance", leaning, unit="dk", numeric=True),
    Column("Give or take", "outlook.expected.projected.spread", dk),
    Column("Estimated cash-out", "outlook.bill.cash_out", parts.charge_or_credit, numeric=True),
    Column("Estimated cost of the tiers", "outlook.bill.tier_cost", dollars),
]


def with_outlooks(found: dict[int, Outlook], agreements: Sequence[Any]) -> Sequence[Any]:
    for agreement in agreements:
        agreement.outlook = found.get(agreement.pk)
    return agreements


def balanced_this_month(actor: Actor, at: datetime) -> QuerySet[Agreement]:
    agreements = visible_agreements(actor, month_span(CENTRAL.day_of(at)))
    return agreements.filter(tariff__in=timetables(at).nominating_codes).select_related("customer")


def outlook_url(agreement: Agreement) -> str:
    return reverse("outlook:agreement", args=[agreement.pk])


class AllAhead(ListPage):
    roles = EVERYONE
    title = "Month ahead"
    per_page = 25  # each row is a month worked out and priced
    stacked = True
    lead = "Where each imbalance will end if use follows the forecast and nominations stay as they are."
    empty = "No transportation agreement is in service this month."
    search = ["number", "customer__name"]
    columns = [Column("Agreement", "number"), *OUTLOOK_COLUMNS, Column("Customer", "customer.name")]

    def get_rows(self) -> QuerySet[Agreement]:
        return balanced_this_month(self.actor, self.at)

    def prepare(self, rows: list[Any]) -> Sequence[Any]:
        return with_outlooks(outlooks(self.actor, self.at, [row.pk for row in rows]), rows)

    def row_url(self, row: Any) -> str:
        return outlook_url(row)
