"""The signed link that acknowledges a notice. It names one delivery, so the record says who answered."""

from datetime import datetime

from django.conf import settings
from django.core.signing import BadSignature, Signer

from transport.notices.models import Delivery
from transport.notices.rules import LINK_LIFE
from transport.refusals import NotFound


def absolute(link: str) -> str:
    return settings.CITYGATE_PUBLIC_URL + link if link.startswith("/") else link


def acknowledgement_link(delivery: Delivery) -> str:
    # The closing slash keeps mail programs from trimming a signature that ends in punctuation.
    return absolute(f"/acknowledge/{_signer().sign(str(delivery.pk))}/")


def delivery_for(token: str, at: datetime) -> Delivery:
    """A link stops working with age, and when its user or contact is removed."""
    deliveries = Delivery.objects.select_related("notice", "user", "contact", "webhook")
    try:
        delivery = deliveries.filter(pk=int(_signer().unsign(token))).first()
    except BadSignature:
        delivery = None
    if (
        delivery is None
        or not delivery.still_wanted
        or at > (delivery.sent_at or delivery.due_at) + LINK_LIFE
    ):
        raise NotFound("This link is incomplete or no longer works.")
    return delivery


def _signer() -> Signer:
    return Signer(salt="notices.acknowledge", sep="~")
