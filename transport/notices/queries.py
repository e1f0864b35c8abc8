from django.db.models import QuerySet

from transport.actors import Actor
from transport.notices.models import InboxItem


def inbox(actor: Actor) -> QuerySet[InboxItem]:
    return InboxItem.objects.filter(user=actor.user_id or 0).select_related("notice").order_by("-notice_id")


def unread_count(actor: Actor) -> int:
    return inbox(actor).filter(read_at=None).count()
