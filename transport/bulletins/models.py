from datetime import datetime

import pgtrigger
from django.db import models
from django.db.models import F, Q

from transport.agreements.models import ReceiptPoint
from transport.tables import append_only


class Topic(models.TextChoices):
    CURTAILMENT_WARNING = "curtailment-warning", "Curtailment warning"
    MAINTENANCE = "maintenance", "Maintenance"
    FORCE_MAJEURE = "force-majeure", "Force majeure"
    RATE_CHANGE = "rate-change", "Rate change"
    GENERAL = "general", "General"


class Status(models.TextChoices):
    UPCOMING = "upcoming", "Upcoming"
    IN_EFFECT = "in-effect", "In effect"
    ENDED = "ended", "Ended"
    REVISED = "revised", "Revised"
    WITHDRAWN = "withdrawn", "Withdrawn"


class Attachment(models.Model):
    """Kept in the database, so that a backup holds it. A revision shares those that it keeps."""

    name = models.TextField()
    size = models.PositiveIntegerField()
    content = models.BinaryField()

    class Meta:
        triggers = [append_only()]

    def __str__(self) -> str:
        return self.name


class Bulletin(models.Model):
    """Its words never change once posted: a revision is a new bulletin that replaces it."""

    topic = models.TextField(choices=Topic.choices)
    title = models.TextField()
    body = models.TextField()
    critical = models.BooleanField()
    public = models.BooleanField()
    starts_at = models.DateTimeField()
    ends_at = models.DateTimeField(null=True)  # None: until further notice
    # With neither a state nor points, it is for everyone.
    state = models.TextField(blank=True, default="")
    points = models.ManyToManyField(ReceiptPoint, related_name="bulletins")
    attachments = models.ManyToManyField(Attachment, related_name="bulletins")
    posted_at = models.DateTimeField(db_index=True)
    replaces = models.OneToOneField("self", models.PROTECT, null=True, related_name="revision")
    revised_at = models.DateTimeField(null=True)
    withdrawn_at = models.DateTimeField(null=True)
    withdrawal_reason = models.TextField(blank=True, default="")

    class Meta:
        constraints = [
            models.CheckConstraint(
                condition=Q(ends_at=None) | Q(ends_at__gt=F("starts_at")), name="bulletin_dates_in_order"
            )
        ]
        triggers = [
            pgtrigger.Protect(name="never_deleted", operation=pgtrigger.Delete),
            pgtrigger.ReadOnly(name="as_posted", exclude=["revised_at", "withdrawn_at", "withdrawal_reason"]),
        ]

    def __str__(self) -> str:
        return self.title

    @property
    def audience(self) -> str:
        return self.state or ", ".join(sorted(point.name for point in self.points.all())) or "Everyone"

    @property
    def changed_at(self) -> datetime:
        return self.withdrawn_at or self.revised_at or self.posted_at
