"""The admin's home: the way from an empty home to a first statement, and then what is still lacking."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date, datetime

from django.db.models import Count, Exists, Min, OuterRef, Q
from django.urls import reverse

from billing.closing.queries import month_to_close
from billing.issued.models import Statement
from billing.prices.models import Price
from billing.statements.models import Draft
from portal.pages.kit import Block, Button, Callout, Card, Include, Link, Stat, Stats
from portal.templatetags.figures import month, number
from transport.actors import Actor, Role
from transport.agreements.models import Agreement
from transport.agreements.queries import overlapping
from transport.gas_day import CENTRAL, Span, month_of
from transport.metering.models import DayRead, DialRead, IntervalRead, PeriodRead
from transport.nominations.models import Nomination, Receipt
from transport.notices.mail import mail_is_sent
from transport.options.demo import is_demo
from transport.options.options import GAS_SUPPLY_PHONE, UTILITY_ADDRESS, UTILITY_NAME
from transport.options.queries import option_texts
from transport.parties.models import User
from transport.tariffs.queries import tariff_book


@dataclass(frozen=True, slots=True)
class Task:
    title: str
    text: str
    done: bool
    url: str  # where to do it
    other: Link | None = None  # another way


def _upload(kind: str) -> str:
    return reverse("files:upload", query={"kind": kind})


def _first_month(at: datetime) -> tuple[date | None, bool]:
    """The month to aim for, and whether it has ended. It is the one that reads were loaded for, if any."""
    start = Agreement.objects.aggregate(first=Min("start"))["first"]
    if start is None:
        return None, False
    last_ended = month_to_close(at)
    read = DayRead.objects.order_by("-pk").values_list("gas_day", flat=True).first()
    ready = Draft.objects.filter(status=Draft.Status.READY).order_by("month").values_list("month", flat=True)
    aim = ready.first() or max(month_of(start), min(month_of(read or last_ended), last_ended))
    return aim, aim <= last_ended


def first_run_tasks(at: datetime) -> Iterator[Task]:
    texts = option_texts()
    aim, ended = _first_month(at)
    name, query = (month(aim), {"month": f"{aim:%Y-%m}"}) if aim else ("the first month", {})
    codes = {version.code for version in tariff_book() if version.nominations}
    sales_only = aim is not None and not Agreement.objects.filter(tariff__in=codes).exists()
    drafts = Draft.objects.filter(month=aim) if aim else Draft.objects.none()
    ready = drafts.filter(status=Draft.Status.READY).exists()
    yield Task(
        "Name the utility",
        "Its name and its address for payments are printed on every statement.",
        all(texts.get(option.key) for option in (UTILITY_NAME, UTILITY_ADDRESS)),
        reverse("setup:settings"),
    )
    yield Task(
        "Add agreements",
        "Customers, meters and receipt points are created with them. Each names one of the tariffs.",
        aim is not None,
        _upload("agreements"),
        Link("Enter one by hand", reverse("agreements:new")),
    )
    yield Task(
        "Load prices",
        "The cost of gas and the index, which price the cash-out.",
        Price.objects.exists(),
        _upload("prices"),
        Link(f"See what {name} needs", reverse("prices:month", args=[aim])) if aim else None,
    )
    yield Task(
        "Load nominations",
        "For days that have closed, give a reason. From now on shippers can send their own.",
        sales_only or Nomination.objects.exists() or Receipt.objects.exists(),
        _upload("nominations"),
    )
    yield Task(
        "Load meter reads",
        "Daily, hourly, dial or by billing period, in the file that your meter system gives.",
        any(table.objects.exists() for table in (DayRead, IntervalRead, DialRead, PeriodRead)),
        _upload("reads"),
    )
    blocked = not ready and drafts.filter(status=Draft.Status.BLOCKED).exists()
    yield Task(
        f"Settle {name}",
        "Something that it needs is missing." if blocked else "This makes a draft for each agreement.",
        ready,
        reverse("runs:start", query=query),
        Link("See what blocks it", reverse("closing:month", query=query)) if blocked else None,
    )
    yield Task(
        "Issue the first statements",
        "Look the drafts over first." if ended or not aim else f"They can be issued once {name} has ended.",
        False,
        reverse("closing:month", query=query),
    )


def first_run(actor: Actor, at: datetime) -> list[Block]:
    if Statement.objects.exists():
        return []
    tasks = list(first_run_tasks(at))
    done = sum(task.done for task in tasks)
    values = {"tasks": tasks, "done": done, "next": next(task for task in tasks if not task.done)}
    actions = [
        Button("Tariffs", reverse("tariffs:list")),
        Button("File templates", reverse("files:templates")),
    ]
    note = f"{done} of {len(tasks)} steps are done."
    return [Card("From here to a first statement", Include("setup/checklist.html", values), actions, note)]


def _in_service(at: datetime) -> Q:
    today = CENTRAL.day_of(at)
    return overlapping(Span(today, today))


def totals(actor: Actor, at: datetime) -> list[Block]:
    users = User.objects.filter(is_active=True).aggregate(
        all=Count("pk"), staff=Count("pk", filter=Q(organization=None))
    )
    by_tariff = dict(Agreement.objects.filter(_in_service(at)).values_list("tariff").annotate(Count("pk")))
    changed = sum(bool(text) and not key.startswith("demo") for key, text in option_texts().items())
    codes = tariff_book().codes
    tiles = [
        ("Users", users["all"], f"{users['staff']:,} on the utility's staff", "people:users"),
        ("Agreements", sum(by_tariff.values()), "In service today", "agreements:list"),
        ("Tariffs", len(codes), f"{len(by_tariff)} in use", "tariffs:list"),
        ("Settings", changed, "Changed from what is shipped", "setup:settings"),
    ]
    return [Stats([Stat(label, number(count), note, url=reverse(url)) for label, count, note, url in tiles])]


def _lacks(at: datetime) -> Iterator[tuple[str, Link]]:
    texts, active = option_texts(), User.objects.filter(is_active=True)
    printed = (UTILITY_NAME, UTILITY_ADDRESS) if Statement.objects.exists() else ()  # else a step asks
    for option in (*printed, GAS_SUPPLY_PHONE):
        if not texts.get(option.key):
            yield f"{option.label} is not set.", Button("Set it", reverse("setup:settings"))
    roles = set(active.values_list("role", flat=True).distinct())
    for role, misses in ((Role.GAS_SUPPLY, "late requests and silent meters"), (Role.BILLING, "disputes")):
        if role not in roles:
            invite = Button("Invite", reverse("people:invite", query={"role": role.value}))
            yield f"Nobody has the {role.label.lower()} role, which hears of {misses}.", invite
    shut_out = Agreement.objects.filter(
        _in_service(at), ~Exists(active.filter(organization=OuterRef("customer")))
    )
    if count := shut_out.values("customer").distinct().count():
        who = "1 customer has" if count == 1 else f"{count:,} customers have"
        yield f"{who} nobody who can sign in.", Button("Invite", reverse("people:invite"))
    if not mail_is_sent() and not is_demo():
        text = "There is no mail server, so notices show only in the portal. Set EMAIL_URL and restart."
        yield text, Button("Outbox", reverse("notices:outbox"))


def still_lacking(actor: Actor, at: datetime) -> list[Block]:
    if lacks := list(_lacks(at)):
        return [Card("What set-up still lacks", Include("setup/lacks.html", {"lacks": lacks}))]
    text = "The utility is named, each staff role is filled, and every customer can sign in."
    return [Callout("Set-up is complete", text, "good")]
