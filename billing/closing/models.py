from django.contrib.postgres.fields import ArrayField
from django.db import models
from django.db.models import Q

from transport.actors import Actor, Role
from transport.tables import DOLLARS


class Closing(models.Model):
    """A request to issue a month. It is done when all its batches are."""

    month = models.DateField(db_index=True)
    started_at = models.DateTimeField()
    started_by = models.TextField()
    via = models.TextField()
    user = models.ForeignKey("transport.User", models.PROTECT, null=True, related_name="+", db_index=False)

    @property
    def actor(self) -> Actor:
        """Workers issue in the name of whoever asked."""
        return Actor(Role.BILLING, self.started_by, self.via, self.user_id)


class ClosingBatch(models.Model):
    """Agreements that are issued in one transaction, with what became of them."""

    closing = models.ForeignKey(Closing, models.CASCADE, related_name="batches")
    agreement_ids = ArrayField(models.BigIntegerField())
    done_at = models.DateTimeField(null=True)
    statements = models.PositiveIntegerField(default=0)
    corrections = models.PositiveIntegerField(default=0)
    unchanged = models.PositiveIntegerField(default=0)
    amount = models.DecimalField(**DOLLARS, default=0)
    blocked = models.JSONField(default=list)  # pairs of an agreement's number and the reasons

    class Meta:
        indexes = [models.Index(fields=["closing"], condition=Q(done_at=None), name="waiting_closings")]
