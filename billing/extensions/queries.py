from decimal import Decimal

from django.db.models import QuerySet, Sum

from billing.extensions.models import Extension
from billing.ledger.models import Entry
from billing.ledger.queries import with_left
from transport.actors import MARKETERS, Actor
from transport.agreements.access import visible_agreements
from transport.quantities import ZERO
from transport.refusals import NotFound


def visible_extensions(actor: Actor) -> QuerySet[Extension]:
    """A customer sees its own once they are agreed. They are no business of its agent or shipper."""
    found = Extension.objects.select_related("agreement__customer").order_by("-pk")
    if actor.is_staff:
        return found
    if actor.role in MARKETERS:
        return found.none()
    return found.filter(agreement__in=visible_agreements(actor), agreed_at__isnull=False)


def get_extension(actor: Actor, pk: int) -> Extension:
    if extension := visible_extensions(actor).filter(pk=pk).first():
        return extension
    raise NotFound("There is no such extension.")


def posted_entries(extension: Extension) -> QuerySet[Entry]:
    """Its charges in the ledger, without any that were reversed."""
    return Entry.objects.filter(reference=extension.number, key__startswith="extension:", reversal=None)


def unpaid(extension: Extension) -> Decimal:
    return with_left(posted_entries(extension)).aggregate(total=Sum("left", default=ZERO))["total"]


def principal_to_come(extension: Extension) -> Decimal:
    return extension.payments.filter(posted_at=None).aggregate(left=Sum("principal", default=ZERO))["left"]
