"""Can I close the month? What blocks it, the drafts, and the one action that issues them."""

from collections.abc import Iterator, Sequence
from datetime import date, datetime
from typing import Any

from django import forms
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponseBase
from django.shortcuts import get_object_or_404, render
from django.urls import reverse
from django_htmx.http import HttpResponseClientRefresh

from billing.closing import queries
from billing.closing.models import Closing
from billing.closing.operations import FAULT, ends_at, finish_closing, start_closing
from billing.closing.queries import Standing, Tally
from billing.issued.disputes import uncorrected, visible_disputes
from billing.issued.models import Dispute
from billing.statements.contents import load_blockers
from billing.statements.models import Draft
from billing.statements.queries import Blocked
from portal.celery import nudge
from portal.pages.closing.disputes import dispute_url
from portal.pages.kit import (
    ActionView,
    Badge,
    Block,
    Button,
    Callout,
    Card,
    Column,
    Include,
    Link,
    ListPage,
    Page,
    Stat,
    Stats,
    Table,
    Text,
)
from portal.pages.statements.addresses import MonthForm, fix_for, statement_url
from portal.pages.statements.views import draft_url, status_badge
from portal.tasks import closing as tasks
from portal.templatetags.figures import dollars, month, number, percent, when
from transport.actors import Actor, Role
from transport.agreements.access import get_agreement
from transport.options.options import UTILITY_ADDRESS, UTILITY_NAME
from transport.options.queries import option
from transport.quantities import counted
from transport.refusals import Refusal

MOST_OBSTACLES = 25
MOST_ON_HOME = 5
ISSUED_AT_ONCE = 100  # agreements; more go to the worker
SHOWN = {
    "ready": ("Ready to issue", queries.READY),
    "large": ("Large changes", queries.READY & queries.LARGE),
    "blocked": ("Blocked", queries.BLOCKED),
    "issued": ("Issued", ~queries.UNISSUED),
    "out-of-date": ("Out of date", queries.OUT_OF_DATE),
}


def close_url(closed: date, **more: str) -> str:
    return reverse("closing:month", query={"month": f"{closed:%Y-%m}", **more})


class CloseForm(MonthForm):
    show = forms.ChoiceField(
        choices=[("", "All"), *((key, label) for key, (label, _) in SHOWN.items())], required=False
    )


def _large(draft: Any) -> list[Badge]:
    if not draft.large or draft.is_issued:
        return []
    size = f" {percent(abs(draft.change * 100 / draft.before), 0)}" if draft.before else ""
    return [Badge(f"Large change: {'up' if draft.change > 0 else 'down'}{size}", "warn")]


def _fixes(draft: Draft) -> list[Link]:
    buttons = (fix_for(one, draft.agreement_id, draft.month) for one in load_blockers(draft.blockers)[:1])
    return [Link(button.label, button.url) for button in buttons]


class CloseMonth(ListPage):
    roles = [Role.BILLING]
    filter_form = CloseForm
    stacked = True
    runs = [queries.LARGE, ~queries.LARGE]
    search = ["agreement__number", "agreement__customer__name"]
    empty = "This month has no draft yet."
    columns = [
        Column("Agreement", "agreement.number"),
        Column("Customer", "agreement.customer.name"),
        Column("Status", status_badge, sort="status"),
        Column("Month before", "before", dollars),
        Column("This month", "total", dollars),
        Column("Change", "change", dollars),
        Column("Look at", lambda draft: [*_large(draft), *_fixes(draft)]),
    ]

    def get_initial(self) -> dict[str, Any]:
        return {"month": f"{queries.month_to_close(self.at):%Y-%m}"}

    def get_title(self) -> str:
        return f"Close {month(self.chosen['month'])}"

    def get_rows(self) -> QuerySet[Draft]:
        drafts = queries.drafts_with_changes(self.actor, self.chosen["month"])
        if show := self.chosen["show"]:
            drafts = drafts.filter(SHOWN[show][1])
        return drafts.order_by("-large", "agreement__number")  # type: ignore[misc]

    def row_url(self, draft: Draft) -> str:
        return draft_url(draft)

    def get_blocks(self) -> list[Block]:
        return list(_overview(self.actor, self.at, self.chosen["month"], MOST_OBSTACLES))


def panel(actor: Actor, at: datetime) -> list[Block]:
    closed = queries.month_to_close(at)
    blocks = list(_overview(actor, at, closed, MOST_ON_HOME))
    if count := Dispute.objects.filter(status=Dispute.Status.OPEN).count():
        answer = Button("Answer", reverse("closing:disputes", query={"status": "open"}))
        blocks.append(Callout(f"{counted(count, 'dispute')} to answer", tone="warn", actions=[answer]))
    if promised := list(visible_disputes(actor).filter(uncorrected(at))):
        links = [
            Button(f"{one.statement.agreement}, {month(one.statement.month)}", dispute_url(one))
            for one in promised[:MOST_ON_HOME]
        ]
        title = f"{counted(len(promised), 'upheld dispute')} still to correct"
        blocks.append(Callout(title, tone="warn", actions=links))
    return blocks


def _overview(actor: Actor, at: datetime, closed: date, most: int) -> Iterator[Block]:
    standing, closing = queries.month_standing(actor, closed), queries.latest_closing(closed)
    tally = queries.tally(closing) if closing else None
    if closing and tally and not tally.finished:
        yield Include("closing/progress.html", {"closing": closing, "tally": tally})
    else:
        yield _next_step(at, closed, standing)
    if tally and (failed := [agreement for agreement, reasons in tally.blocked if FAULT in reasons]):
        yield Callout(f"Not issued: {', '.join(failed[:most])}", FAULT, "bad")
    if standing.ready and not (option(UTILITY_NAME) and option(UTILITY_ADDRESS)):
        text = "An administrator can enter them in the settings. An issued statement keeps what it printed."
        yield Callout("Statements lack the utility's name or its address for payments", text, "warn")
    yield _tiles(closed, standing)
    if standing.blocked and (groups := queries.obstacles(closed)):
        yield _obstacles(closed, groups, most)
    if others := queries.other_open_months(closed, at):
        links = [Button(f"{month(other)} ({count:,})", close_url(other)) for other, count in others[:6]]
        yield Callout("Other months have statements or corrections to issue", actions=links)


def _next_step(at: datetime, closed: date, standing: Standing) -> Callout:
    if at < ends_at(closed):
        return Callout(f"{month(closed)} has not ended", f"It can be issued from {when(ends_at(closed))}.")
    if standing.undrafted:
        settle = Button("Settle the month", reverse("runs:start", query={"month": f"{closed:%Y-%m}"}))
        title = f"{month(closed)} has {counted(standing.undrafted, 'agreement')} with no draft"
        return Callout(title, "Settle it, so that you can look the drafts over first.", "warn", [settle])
    waiting = (
        f"{counted(standing.blocked, 'blocked agreement')} can follow later." if standing.blocked else ""
    )
    if what := _documents(standing.ready, standing.to_correct):
        total = dollars(standing.ready_dollars + standing.correction_dollars)
        issue = Button(
            f"Issue {what}",
            reverse("closing:issue", args=[closed]),
            primary=True,
            confirm=f"Issue {what} for {total}? Customers are told. Only a correction can change one.",
        )
        title = f"{month(closed)} is {'partly ' if waiting else ''}ready to issue"
        return Callout(title, f"{total} in all. {waiting}", "info", [issue])
    if standing.blocked:
        return Callout(f"{month(closed)} is waiting", "Clear what blocks it, and it can be issued.", "warn")
    if not standing.issued:
        return Callout(f"No agreement had service in {month(closed)}")
    summary = Button("See what was issued", reverse("closing:summary", query={"month": f"{closed:%Y-%m}"}))
    return Callout(
        f"{month(closed)} is closed", "Every statement is issued and up to date.", "good", [summary]
    )


def _documents(statements: int, corrections: int) -> str:
    counts = ((statements, "statement"), (corrections, "correction"))
    return " and ".join(counted(count, noun) for count, noun in counts if count)


def _tiles(closed: date, standing: Standing) -> Stats:
    def tile(show: str, count: int, note: str, tone: Any = "neutral") -> Stat:
        url = close_url(closed, show=show)
        return Stat(SHOWN[show][0], number(count), note, tone=tone if count else "neutral", url=url)

    return Stats(
        [
            tile("ready", standing.ready, dollars(standing.ready_dollars)),
            tile("large", standing.large_ones, "From the month before", "warn"),
            tile("blocked", standing.blocked, "Lacking a read, price or decision", "bad"),
            tile("issued", standing.issued, dollars(standing.issued_dollars), "good"),
            tile("out-of-date", standing.out_of_date, "Changed since they were issued", "warn"),
        ]
    )


def _obstacles(closed: date, groups: Sequence[Sequence[Blocked]], most: int) -> Card:
    def whom(group: Sequence[Blocked]) -> Link:
        if len(group) > 1:
            return Link(counted(len(group), "agreement"), close_url(closed, show="blocked"))
        return Link(group[0].agreement, statement_url(group[0].agreement_id, closed))

    columns = [
        Column("Blocks", whom),
        Column("Why", lambda group: group[0].blocker.message),
        Column("", lambda group: fix_for(group[0].blocker, group[0].agreement_id, closed)),
    ]
    body: list[Block] = [Table("What blocks the month", columns, groups[:most], stacked=True)]
    if len(groups) <= most:
        return Card("What blocks it", body)
    body.append(Text(f"And {len(groups) - most:,} more.", muted=True))
    return Card("What blocks it", body, [Button("All that are blocked", close_url(closed, show="blocked"))])


def _outcome(done: Tally) -> str:
    if not done.finished:
        return "Issuing has begun."
    what = _documents(done.statements, done.corrections)
    said = f"Issued {what}, for {dollars(done.amount)} in all." if what else "There was nothing to issue."
    return f"{said} Still blocked: {counted(len(done.blocked), 'agreement')}." if done.blocked else said


class IssueMonth(ActionView):
    roles = [Role.BILLING]

    def perform(self) -> Tally:
        closing = start_closing(self.actor, self.at, self.kwargs["month"], self.kwargs.get("pk"))
        if sum(map(len, closing.batches.values_list("agreement_ids", flat=True))) <= ISSUED_AT_ONCE:
            finish_closing(closing, self.at)
        else:
            nudge(tasks.issue)
        return queries.tally(closing)

    def get_success_message(self, result: Tally) -> str:
        return _outcome(result)

    def get_success_url(self, result: Tally) -> str:
        return close_url(self.kwargs["month"])


class IssueOne(IssueMonth):
    def perform(self) -> Tally:
        done, agreement = super().perform(), get_agreement(self.actor, self.kwargs["pk"])
        if reasons := dict(done.blocked).get(agreement.number):
            raise Refusal(f"{agreement} was not issued. {' '.join(reasons)}")
        return done

    def get_success_url(self, result: Tally) -> str:
        if not result.finished:
            return super().get_success_url(result)
        return statement_url(self.kwargs["pk"], self.kwargs["month"])


class Progress(Page):
    roles = [Role.BILLING]

    def get(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponseBase:
        closing = get_object_or_404(Closing, pk=kwargs["pk"])
        if (tally := queries.tally(closing)).finished:
            return HttpResponseClientRefresh()
        return render(request, "closing/progress.html", {"closing": closing, "tally": tally})
