from io import BytesIO
from typing import Any

from django.db.models import QuerySet
from django.http import FileResponse, HttpRequest
from django.template.defaultfilters import filesizeformat
from django.urls import reverse
from django_filters import ChoiceFilter, Filter

from portal.pages.kit import (
    Badge,
    Block,
    Button,
    Callout,
    Card,
    Column,
    Facts,
    Link,
    ListPage,
    Page,
    Row,
    Text,
)
from portal.pages.kit.blocks import Tone
from portal.pages.kit.lists import DayFilter
from portal.templatetags.figures import when
from transport.bulletins import queries
from transport.bulletins.models import Attachment, Bulletin, Status, Topic

TONES: dict[str, Tone] = {Status.IN_EFFECT: "good", Status.UPCOMING: "info"}


def address_of(bulletin: Bulletin) -> str:
    return reverse("bulletins:detail", args=[bulletin.pk])


def period_of(bulletin: Bulletin) -> str:
    until = when(bulletin.ends_at) if bulletin.ends_at else "further notice"
    return f"From {when(bulletin.starts_at)} until {until}"


def badges_of(bulletin: Any) -> list[Badge]:
    status = Badge(Status(bulletin.status).label, TONES.get(bulletin.status, "neutral"))
    loud = bulletin.status in queries.CURRENT
    return [status, Badge("Critical", "bad" if loud else "neutral")] if bulletin.critical else [status]


def download(attachment: Attachment) -> FileResponse:
    """Always a download, so that a browser never runs a file as one of our pages."""
    return FileResponse(
        BytesIO(attachment.content),
        as_attachment=True,
        filename=attachment.name,
        content_type="application/octet-stream",
        headers={"Content-Security-Policy": "default-src 'none'; sandbox"},
    )


class Board(ListPage):
    public = True
    title = "Bulletin board"
    lead = "Curtailment warnings, maintenance, force majeure and rate changes, newest first."
    empty = "Nothing has been posted. Bulletins appear here, and the public ones in the feed too."
    template_name = "bulletins/board.html"
    search = ["title", "text"]
    columns = [
        Column("Bulletin", "title"),
        Column("Status", badges_of, sort="status"),
        Column("Topic", "get_topic_display", sort="topic"),
        Column("For", "audience"),
        Column("From", "starts_at", when),
        Column("Until", "ends_at", when),
        Column("Posted", "posted_at", page=False),
        Column("Text", "text", page=False),
    ]

    def get_rows(self) -> QuerySet[Bulletin]:
        return queries.visible_bulletins(self.viewer, self.at)

    def get_filters(self) -> dict[str, Filter]:
        return {
            "topic": ChoiceFilter(choices=Topic.choices, label="Topic"),
            "status": ChoiceFilter(choices=Status.choices, label="Status"),
            "critical": ChoiceFilter(choices=[("1", "Critical"), ("0", "Ordinary")], label="Priority"),
            "since": DayFilter("posted_at", "date__gte", label="Posted from"),
            "until": DayFilter("posted_at", "date__lte", label="Posted to"),
        }

    def row_url(self, row: Bulletin) -> str:
        return address_of(row)

    def get_actions(self) -> list[Link]:
        return [
            Button("Atom feed", reverse("bulletins:feed")),
            Button("Post a bulletin", reverse("bulletins:post"), primary=True),
        ]


class Detail(Page):
    public = more_when_signed_in = True
    bulletin: Any  # with the query's `status` and `text`

    def load(self) -> None:
        self.bulletin = queries.get_bulletin(self.viewer, self.at, self.kwargs["pk"])

    def get_title(self) -> str:
        return self.bulletin.title

    def get_lead(self) -> str:
        return period_of(self.bulletin)

    def get_badges(self) -> list[Badge]:
        return badges_of(self.bulletin)

    def get_actions(self) -> list[Link]:
        if self.bulletin.withdrawn_at:
            return []
        withdraw = Button("Withdraw", reverse("bulletins:withdraw", kwargs=self.kwargs), danger=True)
        revise = Button("Revise", reverse("bulletins:revise", kwargs=self.kwargs))
        return [withdraw] if self.bulletin.revised_at else [revise, withdraw]

    def get_blocks(self) -> list[Block]:
        bulletin, visible = self.bulletin, queries.visible_bulletins(self.viewer, self.at)
        blocks: list[Block] = []
        if bulletin.withdrawn_at:
            blocks.append(
                Callout(f"Withdrawn {when(bulletin.withdrawn_at)}", bulletin.withdrawal_reason, "warn")
            )
        if bulletin.revised_at:
            links = [
                Button("Read the revision", address_of(one)) for one in visible.filter(replaces=bulletin)
            ]
            blocks.append(
                Callout(f"Revised {when(bulletin.revised_at)}", "This text no longer applies.", "warn", links)
            )
        facts: list[tuple[str, Any]] = [
            ("Topic", bulletin.get_topic_display()),
            ("For", bulletin.audience),
            ("Open to", "The public" if bulletin.public else "Those it is for, once signed in"),
            ("Posted", when(bulletin.posted_at)),
            ("Number", bulletin.pk),
            *(
                ("Replaces", Link(one.title, address_of(one)))
                for one in visible.filter(pk=bulletin.replaces_id)
            ),
            *(("Attachment", link) for link in self._attachments()),
        ]
        words = [Card("", Text(bulletin.text))] if bulletin.text else []
        return [*blocks, Row([*words, Card("", Facts(facts))])]

    def _attachments(self) -> list[Link]:
        if not queries.may_open_attachments(self.viewer, self.bulletin):
            return []
        return [
            Link(
                f"{one.name} ({filesizeformat(one.size)})",
                reverse("bulletins:attachment", args=[self.bulletin.pk, one.pk]),
            )
            for one in self.bulletin.attachments.all()
        ]


class Download(Page):
    public = more_when_signed_in = True

    def get(self, request: HttpRequest, *args: Any, **kwargs: Any) -> FileResponse:
        return download(queries.get_attachment(self.viewer, self.at, kwargs["pk"], kwargs["attachment"]))
