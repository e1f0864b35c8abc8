"""Gas supply's home panels."""

from datetime import datetime

from django.urls import reverse

from portal.pages.kit import Block, Button, Card, Column, Table, counting
from portal.pages.nominations.links import address
from portal.pages.nominations.sending import Missing
from portal.templatetags.figures import dk, gas_day, short_day, when
from transport.actors import Actor
from transport.gas_day import CENTRAL, DAY
from transport.nominations.exception_requests import Status, visible_requests
from transport.nominations.outstanding import missing_nominations
from transport.nominations.totals import totals_by_point, totals_by_shipper

SHOWN = 8


def _more(count: int) -> str:
    return f"The first {SHOWN} of {count:,}" if count > SHOWN else ""


waiting_count = counting(lambda actor: visible_requests(actor).filter(status=Status.WAITING))


def late_requests(actor: Actor, at: datetime) -> list[Block]:
    waiting = visible_requests(actor).filter(status=Status.WAITING).order_by("asked_at")
    if not (count := waiting.count()):
        return []
    columns = [
        Column("Agreement", "agreement.number"),
        Column("From", "organization.name"),
        Column("First day", "begin", short_day),
        Column("A day", "dk", dk),
        Column("Asked", "asked_at", when),
        Column("", lambda row: Button("Accept or refuse", reverse("nominations:decide", args=[row.pk]))),
    ]
    table = Table(
        "Requests that wait",
        columns,
        list(waiting[:SHOWN]),
        row_url=lambda row: reverse("nominations:exception", args=[row.pk]),
    )
    return [
        Card(
            "Late and over-maximum requests",
            table,
            [Button("All requests", reverse("nominations:exceptions"))],
            _more(count),
        )
    ]


def point_totals(actor: Actor, at: datetime) -> list[Block]:
    day = CENTRAL.day_of(at) + DAY
    totals = totals_by_point(totals_by_shipper(actor, day))
    columns = [
        Column("Receipt point", "point.name"),
        Column("Nominated", "nominated_dk", dk),
        Column("After cuts", "confirmed_dk", dk),
        Column("Missing", "missing", numeric=True),
    ]
    nominated, confirmed, missing = (sum(column.read(total) for total in totals) for column in columns[1:])
    table = Table(
        "Totals by receipt point",
        columns,
        totals,
        empty="No transportation agreement is in service.",
        total=["All points", dk(nominated), dk(confirmed), str(missing)],
    )
    return [
        Card(
            "Totals by receipt point",
            table,
            [Button("Confirm", address("confirmations", day=day))],
            gas_day(day),
        )
    ]


def missing(actor: Actor, at: datetime) -> list[Block]:
    gaps = missing_nominations(actor, at, overdue=True)
    columns = [column for column in Missing.columns if column.label in ("Agreement", "Gas days", "Deadline")]
    table = Table("Missing nominations", columns, gaps[:SHOWN], empty=Missing.empty)
    return [
        Card(
            "Missing nominations",
            table,
            [Button("All missing", reverse("nominations:missing"))],
            _more(len(gaps)),
        )
    ]
