from django.db import models
from django.db.models import F, Q

from transport.agreements.models import Agreement, DatedFact, ReceiptPoint
from transport.gas_day import Span
from transport.parties.models import Organization, User
from transport.tables import DK, IN_FORCE, Fact, append_only


class Submission(models.Model):
    """Nominations that arrived together and were accepted whole. Its id is the receipt's number."""

    arrived_at = models.DateTimeField()
    actor = models.TextField()
    via = models.TextField()
    user = models.ForeignKey(User, models.PROTECT, null=True, related_name="+", db_index=False)
    organization = models.ForeignKey(
        Organization, models.PROTECT, null=True, related_name="+", db_index=False
    )
    on_behalf = models.BooleanField(default=False)  # the utility's staff entered it for the customer
    reason = models.TextField(blank=True, default="")  # why staff accepted what the rules would refuse

    class Meta:
        triggers = [append_only()]

    def __str__(self) -> str:
        return f"Receipt {self.pk}"


class Quantity(models.Model):
    """So many dk on each of a run of gas days."""

    agreement = models.ForeignKey(Agreement, models.PROTECT, related_name="+", db_index=False)
    begin = models.DateField()
    end = models.DateField()
    dk = models.DecimalField(**DK)
    imbalance_dk = models.DecimalField(**DK, default=0)  # the part of `dk` that is to clear an imbalance

    class Meta:
        abstract = True

    @property
    def span(self) -> Span:
        return Span(self.begin, self.end)


class Nomination(Quantity):
    """Never changed. On each day the latest arrival is in force, so no day can have two."""

    submission = models.ForeignKey(Submission, models.PROTECT, related_name="nominations")
    arrived_at = models.DateTimeField()  # the submission's, so that settlement reads one table
    # The agent or shipper that sent it. It stands only on days that they serve.
    marketer = models.ForeignKey(Organization, models.PROTECT, null=True, related_name="+", db_index=False)
    automatic = models.BooleanField(default=False)
    cycle = models.TextField(blank=True, default="")  # of its first day; blank where that day had closed

    class Meta:
        indexes = [
            models.Index(fields=["agreement", "end"], name="nomination_days"),
            models.Index(fields=["agreement", "id"], name="newest_nominations"),
            models.Index(fields=["end", "begin"], name="nominations_by_day"),
            models.Index(fields=["arrived_at", "id"], name="nominations_by_arrival"),
        ]
        constraints = [
            models.CheckConstraint(condition=Q(end__gte=F("begin")), name="nomination_dates_in_order"),
            models.CheckConstraint(
                condition=Q(imbalance_dk__gte=0, dk__gte=F("imbalance_dk")), name="nomination_quantities"
            ),
        ]
        triggers = [append_only()]


class Receipt(Fact):
    """What the pipeline reports that it delivered to the utility for an agreement."""

    agreement = models.ForeignKey(Agreement, models.PROTECT, related_name="receipts", db_index=False)
    gas_day = models.DateField()
    dk = models.DecimalField(**DK)

    class Meta:
        constraints = [
            models.UniqueConstraint(
                fields=["agreement", "gas_day"], condition=IN_FORCE, name="one_receipt_a_day"
            )
        ]


class Confirmation(Fact):
    """The most that the pipeline will deliver for a shipper at a point. With no shipper, for everyone."""

    receipt_point = models.ForeignKey(ReceiptPoint, models.PROTECT, related_name="+", db_index=False)
    shipper = models.ForeignKey(Organization, models.PROTECT, null=True, related_name="+", db_index=False)
    gas_day = models.DateField(db_index=True)
    dk = models.DecimalField(**DK)
    reason = models.TextField(blank=True, default="")
    actor = models.TextField()

    class Meta:
        constraints = [
            models.UniqueConstraint(
                fields=["receipt_point", "gas_day", "shipper"],
                condition=IN_FORCE,
                nulls_distinct=False,
                name="one_confirmation_a_day",
            )
        ]


class Cut(Fact):
    """An agreement's share of a short confirmation, where that is less than it nominated."""

    agreement = models.ForeignKey(Agreement, models.PROTECT, related_name="cuts", db_index=False)
    gas_day = models.DateField()
    nominated_dk = models.DecimalField(**DK)
    confirmed_dk = models.DecimalField(**DK)
    reason = models.TextField()

    class Meta:
        indexes = [models.Index(fields=["agreement", "gas_day"], name="cut_days")]
        constraints = [
            models.UniqueConstraint(fields=["agreement", "gas_day"], condition=IN_FORCE, name="one_cut_a_day")
        ]


class Allocation(DatedFact):
    """How a shipper and the utility have agreed to share cuts at a point, in place of pro rata."""

    receipt_point = models.ForeignKey(ReceiptPoint, models.PROTECT, related_name="+")
    shipper = models.ForeignKey(Organization, models.PROTECT, related_name="+")
    method = models.TextField()


class AllocationShare(models.Model):
    allocation = models.ForeignKey(Allocation, models.CASCADE, related_name="shares")
    agreement = models.ForeignKey(Agreement, models.PROTECT, related_name="+")
    value = models.DecimalField(max_digits=7, decimal_places=2)  # a rank, a percentage, or 1 for the swing


class ExceptionRequest(Quantity):
    """A late or over-maximum nomination that waits for gas supply's decision."""

    class Status(models.TextChoices):
        WAITING = "waiting"
        ACCEPTED = "accepted"
        REFUSED = "refused"
        WITHDRAWN = "withdrawn"

    asked_at = models.DateTimeField()
    asked_by = models.ForeignKey(User, models.PROTECT, related_name="+")
    organization = models.ForeignKey(Organization, models.PROTECT, related_name="+")
    cause = models.TextField()  # why the rules refuse it
    reason = models.TextField()
    status = models.TextField(choices=Status.choices, default=Status.WAITING, db_index=True)
    decided_at = models.DateTimeField(null=True)
    decided_by = models.TextField(blank=True, default="")
    answer = models.TextField(blank=True, default="")
    submission = models.ForeignKey(Submission, models.PROTECT, null=True, related_name="+")


class Mandate(models.Model):
    """A user's standing instruction to nominate an agreement's suggestions in their name."""

    agreement = models.ForeignKey(Agreement, models.PROTECT, related_name="+")
    user = models.ForeignKey(User, models.PROTECT, related_name="+")
    organization = models.ForeignKey(Organization, models.PROTECT, related_name="+")
    least_dk = models.DecimalField(**DK)
    most_dk = models.DecimalField(**DK)
    started_at = models.DateTimeField()
    done_through = models.DateField(null=True)  # the last gas day that it has dealt with
    stopped_at = models.DateTimeField(null=True)

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["agreement"], condition=Q(stopped_at=None), name="one_mandate"),
            models.CheckConstraint(
                condition=Q(least_dk__gte=0, most_dk__gte=F("least_dk")), name="mandate_limits_in_order"
            ),
        ]


class HolidayEdit(models.Model):
    """Where staff's calendar departs from the US federal one."""

    day = models.DateField(unique=True)
    name = models.TextField(blank=True, default="")  # blank: a business day after all


class KeptAnswer(models.Model):
    """The first answer to a request with an idempotency key, for its repeats."""

    user = models.ForeignKey(User, models.CASCADE, related_name="+", db_index=False)
    key = models.TextField()
    request_digest = models.TextField()
    status = models.PositiveSmallIntegerField()
    body = models.TextField()
    answered_at = models.DateTimeField()

    class Meta:
        constraints = [models.UniqueConstraint(fields=["user", "key"], name="one_answer_a_key")]
