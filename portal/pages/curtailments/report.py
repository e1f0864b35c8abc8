"""The record of an event, for a regulator."""

from typing import Any

from django.db.models import Prefetch

from portal.pages.curtailments.parts import A_DAY, DAY_COLUMNS, OrderPage, until, where
from portal.pages.kit import Block, Card, Column, Facts, ListPage, Table, Text
from portal.templatetags.figures import dk, dollars, number, when, when_exactly
from transport.actors import STAFF
from transport.balancing.compliance import Compliance, compliance
from transport.curtailments.board import BoardRow, board
from transport.curtailments.models import OrderNotice, OrderVersion, Step, VersionLine
from transport.curtailments.rules import PRIORITIES
from transport.curtailments.timeline import Entry, timeline
from transport.options.options import UTILITY_NAME
from transport.options.queries import option
from transport.quantities import ZERO

TIMELINE_COLUMNS = [
    Column("When", "at", when_exactly),
    Column("Party", "party"),
    Column("Event", "what"),
    Column("Detail", "detail"),
]


def penalty_working(kept: Compliance) -> str:
    excess = kept.excess_dk
    if excess is None:
        return "No day can be judged yet."
    so_far = "" if kept.final else " so far"
    if not excess:
        return f"No gas above the allowance{so_far}, and no penalty."
    text = f"{dk(excess)} dk over × {dollars(kept.per_dk)} = {dollars(excess * kept.per_dk)}"
    if kept.pipeline_penalty:
        text += f"; the pipeline's penalty is {dollars(kept.pipeline_penalty)}"
        text += f", and the greater is {dollars(kept.penalty)}"
    return f"Penalty{so_far}: {text}."


class Timeline(OrderPage, ListPage):
    roles = STAFF
    title = "Curtailment"
    columns = TIMELINE_COLUMNS
    per_page = 200

    def get_rows(self) -> list[Entry]:
        return timeline(self.actor, self.order)


class Report(OrderPage):
    roles = STAFF
    title = "Event report:"
    template_name = "curtailments/report.html"

    def get_lead(self) -> str:
        utility = option(UTILITY_NAME)
        return f"{utility}{'. ' if utility else ''}Prepared {when(self.at)} by {self.actor.label}."

    def get_blocks(self) -> list[Block]:
        rows = sorted(board(self.actor, self.at, self.order), key=lambda row: row.agreement.number)
        kept = compliance(self.actor, self.at, self.order, rows)
        lines = VersionLine.objects.select_related("agreement__customer").order_by("pk")
        versions = self.order.versions.prefetch_related(Prefetch("lines", lines)).order_by("number")
        priorities = "; ".join(f"{rank}, {name}" for rank, name in PRIORITIES.items())
        method = (
            f"Service is cut by priority and restored in reverse: {priorities}. "
            "A plan never cuts firm service. Allowances and burn are above each agreement's firm quantity."
        )
        entries = timeline(self.actor, self.order, brief=True)
        return [
            Card("Summary", [self.summary(rows, kept), Text(method, muted=True)]),
            *map(_version, versions),
            Card("Outcome by agreement", self.outcomes(rows, kept)),
            *self.days(rows, kept),
            *self.wording(),
            Card("Timeline", Table("Timeline", TIMELINE_COLUMNS, entries)),
        ]

    def summary(self, rows: list[BoardRow], kept: dict[int, Compliance]) -> Facts:
        order = self.order
        peak = max(filter(None, order.versions.values_list("shortfall_dk", flat=True)), default=None)
        departures = order.versions.exclude(reason="").exclude(step=Step.CANCELLED).count()
        facts: list[tuple[str, Any]] = [
            ("Period", f"{when(order.from_at)} until {until(order.until_at)}"),
            ("Where", where(order)),
            ("Cause", order.cause),
            ("Greatest shortfall", peak and f"{dk(peak)} {A_DAY}"),
            ("Agreements limited", number(len(rows))),
            ("Departures from the tariff's order", number(departures)),
        ]
        if not order.drill:
            pending = sum(not one.final for one in kept.values())
            total = dollars(sum((one.penalty or ZERO for one in kept.values()), ZERO))
            facts += [
                ("Failed to curtail", number(sum(bool(one.excess_dk) for one in kept.values()))),
                ("Penalties", f"{total}; reads are incomplete for {number(pending)}" if pending else total),
            ]
        return Facts(facts)

    def outcomes(self, rows: list[BoardRow], kept: dict[int, Compliance]) -> Table:
        def acknowledged(row: BoardRow) -> str | None:
            answer = getattr(row.notice, "acknowledgement", None)
            return when(answer.at) if answer else ("No" if row.notice else None)

        def result(row: BoardRow) -> str | None:
            one = kept.get(row.agreement.pk)
            return penalty_working(one) if one else None

        columns = [
            Column("Agreement", "agreement.number"),
            Column("Customer", "agreement.customer.name"),
            Column("Last limit delivered", lambda row: row.reach and row.reach.first_sent_at),
            Column("Acknowledged", acknowledged),
            Column("Result", result, page=not self.order.drill),
        ]
        return Table("Outcome by agreement", columns, rows, empty="The order limits nobody.")

    def days(self, rows: list[BoardRow], kept: dict[int, Compliance]) -> list[Block]:
        days = [
            (row.agreement, day) for row in rows if (one := kept.get(row.agreement.pk)) for day in one.days
        ]
        columns = [Column("Agreement", lambda pair: pair[0].number), *map(_of_second, DAY_COLUMNS)]
        return [Card("Day by day", Table("Day by day", columns, days))] if days else []

    def wording(self) -> list[Block]:
        sent = OrderNotice.objects.filter(version__order=self.order, agreement__isnull=False)
        first = sent.select_related("notice").order_by("pk").first()
        if first is None:
            return []
        return [Card("The first notice, as sent", Text(f"{first.notice.subject}\n\n{first.notice.body}"))]


def _of_second(column: Column) -> Column:
    return Column(column.label, lambda pair: column.read(pair[1]), column.format, numeric=column.numeric)


def _version(version: OrderVersion) -> Card:
    facts: list[tuple[str, Any]] = [
        ("Given", f"{when_exactly(version.at)} by {version.by}"),
        ("In effect", f"{when(version.effective_at)}; the order then ran until {until(version.until_at)}"),
    ]
    if version.shortfall_dk is not None:
        unmet = f", of which {dk(version.unmet_dk)} unmet" if version.unmet_dk else ""
        facts.append(("Shortfall", f"{dk(version.shortfall_dk)} {A_DAY}{unmet}"))
    if version.reason:
        facts.append(("Reason", version.reason))
    planned = version.step not in (Step.LOADED, Step.EXTENDED, Step.CANCELLED)

    def limit(name: str) -> Any:
        return lambda line: "no limit" if getattr(line, name) is None else dk(getattr(line, name))

    columns = [
        Column("Agreement", lambda line: f"{line.agreement}, {line.agreement.customer}"),
        Column("Priority", "priority", numeric=True, page=planned),
        Column("Before", "before_dk", dk, unit=A_DAY, page=planned),
        Column(
            "By the tariff",
            limit("planned_dk"),
            unit=A_DAY,
            numeric=True,
            page=planned and bool(version.reason),
        ),
        Column("Allowed", limit("allowed_dk"), unit=A_DAY, numeric=True),
        Column("Why" if planned else "Gas days", "why", page=planned or version.step == Step.LOADED),
    ]
    title = f"Version {version.number}: {version.get_step_display().lower()}"
    return Card(title, [Facts(facts), Table(title, columns, list(version.lines.all()))])
