from datetime import datetime

from django.db import models
from django.db.models import F, Q
from django.db.models.functions import Lower

from transport.agreements.models import Agreement, ReceiptPoint
from transport.curtailments.limits import Window
from transport.gas_day import Span
from transport.notices.models import Notice
from transport.parties.models import Organization
from transport.tables import DK, DOLLARS, IN_FORCE, PRICE, Fact, append_only


class Order(models.Model):
    """A curtailment as it stands now. How it came to stand so is in its versions."""

    name = models.TextField()
    drill = models.BooleanField(default=False)
    from_file = models.BooleanField(default=False)  # until a step in the portal changes it
    cause = models.TextField(blank=True, default="")
    state = models.TextField(blank=True, default="")
    points = models.ManyToManyField(ReceiptPoint, related_name="+")
    shortfall_dk = models.DecimalField(**DK, null=True)  # a day; a file does not say
    from_at = models.DateTimeField()
    until_at = models.DateTimeField(null=True)  # None: until further notice
    cancelled_at = models.DateTimeField(null=True)
    version = models.PositiveIntegerField(default=0)

    class Meta:
        constraints = [models.UniqueConstraint(Lower("name"), name="order_name_unique")]

    def __str__(self) -> str:
        return self.name

    def live_at(self, at: datetime) -> bool:
        """In force, or yet to begin."""
        return not self.cancelled_at and (self.until_at is None or at < self.until_at)


class Step(models.TextChoices):
    ISSUED = "issued", "Issued"
    ADJUSTED = "adjusted", "Adjusted"
    DEEPENED = "deepened", "Deepened"
    EXTENDED = "extended", "Extended"
    RESTORED = "restored", "Service restored"
    CANCELLED = "cancelled", "Cancelled"
    LOADED = "loaded", "Loaded from a file"


class OrderVersion(models.Model):
    order = models.ForeignKey(Order, models.PROTECT, related_name="versions")
    number = models.PositiveIntegerField()
    step = models.TextField(choices=Step.choices)
    at = models.DateTimeField()
    by = models.TextField()
    effective_at = models.DateTimeField()
    until_at = models.DateTimeField(null=True)
    shortfall_dk = models.DecimalField(**DK, null=True)
    unmet_dk = models.DecimalField(**DK, null=True)
    reason = models.TextField(blank=True, default="")

    class Meta:
        constraints = [models.UniqueConstraint(fields=["order", "number"], name="order_version_once")]
        triggers = [append_only()]


class VersionLine(models.Model):
    """What a version did to one agreement, beside what the tariff's order would have done."""

    version = models.ForeignKey(OrderVersion, models.PROTECT, related_name="lines")
    agreement = models.ForeignKey(Agreement, models.PROTECT, related_name="+")
    priority = models.PositiveSmallIntegerField(null=True)
    before_dk = models.DecimalField(**DK, null=True)
    planned_dk = models.DecimalField(**DK, null=True)
    allowed_dk = models.DecimalField(**DK, null=True)  # None: no limit
    why = models.TextField(blank=True, default="")

    class Meta:
        triggers = [append_only()]


class Restriction(Fact):
    """What an agreement may burn above its firm quantity for a stretch of time, in dk a day."""

    order = models.ForeignKey(Order, models.PROTECT, related_name="restrictions")
    agreement = models.ForeignKey(Agreement, models.PROTECT, related_name="restrictions")
    from_at = models.DateTimeField()
    until_at = models.DateTimeField(null=True)
    first_day = models.DateField()
    last_day = models.DateField(null=True)
    allowed_dk = models.DecimalField(**DK)

    # Where the agreement stood when it was first cut. Relief is measured, and service restored, from here.
    scheduled_dk = models.DecimalField(**DK, null=True)
    imbalance_dk = models.DecimalField(**DK, null=True)
    priority = models.PositiveSmallIntegerField(null=True)
    rate_per_dk = models.DecimalField(**PRICE, null=True)

    class Meta:
        constraints = [
            models.CheckConstraint(
                condition=Q(until_at=None) | Q(until_at__gt=F("from_at")), name="restriction_times_in_order"
            ),
            models.CheckConstraint(condition=Q(allowed_dk__gte=0), name="allowance_not_negative"),
        ]

    @property
    def span(self) -> Span:
        return Span.of(self.first_day, self.last_day)

    def window(self, order: str) -> Window:
        return Window(order, self.allowed_dk, self.from_at, self.until_at)


class PipelinePenalty(Fact):
    """What the pipeline charged because this agreement failed. An order's entries for it add up."""

    order = models.ForeignKey(Order, models.PROTECT, related_name="pipeline_penalties")
    agreement = models.ForeignKey(Agreement, models.PROTECT, related_name="+")
    first_day = models.DateField()
    amount = models.DecimalField(**DOLLARS)

    class Meta:
        constraints = [
            models.UniqueConstraint(
                fields=["order", "agreement", "first_day"], condition=IN_FORCE, name="one_pipeline_penalty"
            )
        ]


class Ruling(Fact):
    """Staff's finding for a part day that has no hourly reads to judge it on."""

    order = models.ForeignKey(Order, models.PROTECT, related_name="rulings")
    agreement = models.ForeignKey(Agreement, models.PROTECT, related_name="+")
    gas_day = models.DateField()
    excess_dk = models.DecimalField(**DK)
    reason = models.TextField()
    by = models.TextField()

    class Meta:
        constraints = [
            models.UniqueConstraint(
                fields=["order", "agreement", "gas_day"], condition=IN_FORCE, name="one_ruling_a_day"
            )
        ]


class ShutOff(models.Model):
    """The valve at a delivery point was closed, or opened again."""

    order = models.ForeignKey(Order, models.PROTECT, related_name="shut_offs")
    agreement = models.ForeignKey(Agreement, models.PROTECT, related_name="+")
    at = models.DateTimeField()
    reopened = models.BooleanField(default=False)
    note = models.TextField(blank=True, default="")
    by = models.TextField()
    recorded_at = models.DateTimeField()

    class Meta:
        triggers = [append_only()]


class OrderNotice(models.Model):
    """A customer gets a notice for each agreement. An agent or shipper gets one for all that it serves."""

    version = models.ForeignKey(OrderVersion, models.PROTECT, related_name="notices")
    notice = models.OneToOneField(Notice, models.PROTECT, related_name="curtailment")
    organization = models.ForeignKey(Organization, models.PROTECT, related_name="+")
    agreement = models.ForeignKey(Agreement, models.PROTECT, null=True, related_name="+")
