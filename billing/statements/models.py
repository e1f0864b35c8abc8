from decimal import Decimal

from django.contrib.postgres.fields import ArrayField
from django.db import models
from django.db.models import Q, Value

from transport.agreements.models import Agreement
from transport.tables import DK, DOLLARS


class Draft(models.Model):
    """An agreement's month as its facts stand. It is derived, and kept up even once the month is issued."""

    class Status(models.TextChoices):
        READY = "ready", "Draft"
        ESTIMATE = "estimate", "Estimate"  # the month has not ended
        BLOCKED = "blocked", "Blocked"
        FAILED = "failed", "Failed"  # a fault in Citygate; each night tries again

    agreement = models.ForeignKey(Agreement, models.CASCADE, related_name="drafts")
    month = models.DateField()
    first_day = models.DateField()
    last_day = models.DateField()
    status = models.TextField(choices=Status.choices)
    total = models.DecimalField(**DOLLARS, null=True)  # None while blocked
    used = models.DecimalField(**DK, null=True)
    # From here to `tier_cost`: of the days that have a read, so a blocked month still shows where it stands.
    imbalance = models.DecimalField(**DK, null=True)  # None for sales service
    percent = models.DecimalField(max_digits=18, decimal_places=2, null=True)
    tier = models.PositiveSmallIntegerField(null=True)
    cash_out = models.DecimalField(**DOLLARS, null=True)
    tier_cost = models.DecimalField(**DOLLARS, null=True)
    explanation = models.JSONField(null=True)  # a `contents.Explanation`
    blockers = models.JSONField(db_default=Value([], models.JSONField()))
    causes = models.JSONField(db_default=Value({}, models.JSONField()))  # each with when it was last settled
    fingerprint = models.TextField(db_default="")  # of its lines and blockers
    days_fingerprint = models.TextField(db_default="")
    changed_at = models.DateTimeField()  # when its lines or blockers last came out otherwise
    settled_at = models.DateTimeField()
    # Once the month is issued: what its documents add up to, and since when the facts have said otherwise.
    issued_total = models.DecimalField(**DOLLARS, null=True)
    issued_fingerprint = models.TextField(db_default="")
    out_of_date_at = models.DateTimeField(null=True)

    class Meta:
        constraints = [
            models.UniqueConstraint(
                fields=["month", "agreement"],
                include=["total", "issued_total", "out_of_date_at"],  # all that the close adds up
                name="one_draft_a_month",
            )
        ]
        indexes = [
            models.Index(fields=["month"], condition=Q(status="failed"), name="failed_drafts"),
            models.Index(fields=["month"], condition=Q(issued_total=None), name="unissued_drafts"),
            models.Index(
                fields=["month"], condition=Q(out_of_date_at__isnull=False), name="out_of_date_drafts"
            ),
        ]

    @property
    def is_issued(self) -> bool:
        return self.issued_total is not None

    @property
    def state(self) -> str:
        return "issued" if self.is_issued else self.status

    @property
    def billed(self) -> Decimal | None:
        """What is owed for the month: as issued, or else as drafted."""
        return self.issued_total if self.is_issued else self.total


PRICED = (Draft.Status.READY, Draft.Status.ESTIMATE)


class ExplainedLine(models.Model):
    """The fields of `billing.charges.bill.Line`."""

    position = models.PositiveIntegerField()
    charge = models.TextField()
    label = models.TextField()
    dk = models.DecimalField(max_digits=19, decimal_places=6, null=True)
    price = models.DecimalField(max_digits=24, decimal_places=12, null=True)
    amount = models.DecimalField(**DOLLARS)
    working = models.TextField()
    formula = models.TextField()
    cite = models.TextField()
    tier = models.TextField(blank=True)
    won = models.TextField(blank=True)
    estimated = models.BooleanField()

    class Meta:
        abstract = True


class DraftLine(ExplainedLine):
    pk = models.CompositePrimaryKey("draft", "position")
    # A draft's row is rewritten under the same id while its lines stay, so the database cannot tie them.
    draft = models.ForeignKey(
        Draft, models.DO_NOTHING, db_constraint=False, db_index=False, related_name="lines"
    )


class OpenMonth(models.Model):
    """A month that is kept up with its facts: one that has run under Citygate, or that staff asked for."""

    month = models.DateField(primary_key=True)


class Owed(models.Model):
    """An agreement's month that must be settled again. Whatever settles it removes this."""

    agreement = models.ForeignKey(Agreement, models.CASCADE, db_index=False, related_name="+")
    month = models.DateField()
    causes = ArrayField(models.TextField())
    possible_causes = ArrayField(models.TextField())  # such as a price; kept only if the draft does change

    class Meta:
        indexes = [models.Index(fields=["month", "agreement"], name="owed_by_month")]


class Run(models.Model):
    class Kind(models.TextChoices):
        NIGHTLY = "nightly", "Nightly"
        CHANGES = "changes", "Changed facts"
        REQUESTED = "requested", "On request"

    kind = models.TextField(choices=Kind.choices)
    night = models.DateField(null=True, unique=True)
    months = ArrayField(models.DateField())
    started_by = models.TextField()
    started_at = models.DateTimeField(db_index=True)
    finished_at = models.DateTimeField(null=True)


class Batch(models.Model):
    """A share of a run that one worker does in one transaction."""

    run = models.ForeignKey(Run, models.CASCADE, related_name="batches")
    month = models.DateField()
    agreement_ids = ArrayField(models.BigIntegerField())
    queued_at = models.DateTimeField(null=True)
    done_at = models.DateTimeField(null=True)
    settled = models.PositiveIntegerField(default=0)
    blocked = models.PositiveIntegerField(default=0)
    blockers = models.JSONField(default=list)

    class Meta:
        indexes = [models.Index(fields=["month"], condition=Q(done_at=None), name="waiting_batches")]
