import re
from typing import Any

from django.conf import settings
from django.db.models.functions import Coalesce
from django.http import HttpRequest, HttpResponse
from django.urls import reverse
from django.utils.feedgenerator import Atom1Feed
from django.utils.html import linebreaks

from portal.pages.bulletins.reading import address_of, period_of
from portal.pages.kit import Page
from transport.bulletins.queries import visible_bulletins
from transport.options.options import UTILITY_NAME
from transport.options.queries import option

MOST_ENTRIES = 100
NOT_IN_XML = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")


class PublicFeed(Page):
    """The same for everyone, signed in or not, since a feed's address gets passed on."""

    public = True

    def get(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponse:
        site, utility = settings.CITYGATE_PUBLIC_URL, option(UTILITY_NAME) or "Citygate"
        feed = Atom1Feed(
            f"{utility} bulletins",
            site + reverse("bulletins:list"),
            "",
            author_name=utility,
            feed_url=site + request.path,
        )
        changed_at = Coalesce("withdrawn_at", "revised_at", "posted_at")
        for bulletin in visible_bulletins(None, self.at).order_by(changed_at.desc(), "-pk")[:MOST_ENTRIES]:
            feed.add_item(
                NOT_IN_XML.sub(" ", _title(bulletin)),
                site + address_of(bulletin),
                linebreaks(NOT_IN_XML.sub(" ", _summary(bulletin)), autoescape=True),
                unique_id=site + address_of(bulletin),
                pubdate=bulletin.posted_at,
                updateddate=bulletin.changed_at,
                categories=[bulletin.topic, *(["critical"] if bulletin.critical else [])],
            )
        return HttpResponse(feed.writeString("utf-8"), content_type=feed.content_type)


def _title(bulletin: Any) -> str:
    if bulletin.withdrawn_at or bulletin.revised_at:
        return f"{'Withdrawn' if bulletin.withdrawn_at else 'Superseded'}: {bulletin.title}"
    return f"Critical: {bulletin.title}" if bulletin.critical else bulletin.title


def _summary(bulletin: Any) -> str:
    return bulletin.withdrawal_reason or f"{bulletin.text}\n\nFor: {bulletin.audience}\n{period_of(bulletin)}"
