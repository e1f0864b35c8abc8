from django.core.serializers.json import DjangoJSONEncoder
from django.db import models

from transport.tables import append_only


class AuditEntry(models.Model):
    """One business action. The actor's organization and the one concerned may both read it."""

    at = models.DateTimeField(db_index=True)
    action = models.TextField()
    summary = models.TextField()
    details = models.JSONField(default=dict, encoder=DjangoJSONEncoder)
    actor = models.TextField()
    via = models.TextField()
    user = models.ForeignKey("transport.User", models.PROTECT, null=True, related_name="+", db_index=False)
    actor_organization = models.ForeignKey(
        "transport.Organization", models.PROTECT, null=True, related_name="+"
    )
    organization = models.ForeignKey("transport.Organization", models.PROTECT, null=True, related_name="+")
    agreement = models.ForeignKey("transport.Agreement", models.PROTECT, null=True, related_name="+")

    class Meta:
        triggers = [append_only()]
