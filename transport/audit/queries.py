from django.db.models import Q, QuerySet

from transport.actors import Actor, Role
from transport.audit.models import AuditEntry


def audit_trail(actor: Actor) -> QuerySet[AuditEntry]:
    entries = AuditEntry.objects.select_related("agreement").order_by("-at", "-id")
    if actor.is_staff:
        return entries
    if actor.organization_id is None:
        return entries.none()
    own = Q(actor_organization=actor.organization_id) | Q(organization=actor.organization_id)
    if actor.role == Role.CUSTOMER:
        own |= Q(agreement__customer=actor.organization_id)
    return entries.filter(own)
