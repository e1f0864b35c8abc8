from datetime import date
from decimal import Decimal
from functools import cached_property

from django.db import models
from django.db.models import Q

from billing.extensions.rules import MOST_MONTHS, POLICIES, Policy, secured_through
from billing.working import Line
from transport.agreements.models import Agreement
from transport.tables import DOLLARS


class Status(models.TextChoices):
    DRAFT = "draft", "Draft"
    BILLED = "billed", "Billed at once"
    SECURED = "secured", "Secured"
    FINANCED = "financed", "Financed"
    ENDED = "ended", "Security ended"
    CANCELLED = "cancelled", "Cancelled"


class Instrument(models.TextChoices):
    BOND = "bond", "Bond"
    LETTER = "letter-of-credit", "Irrevocable letter of credit"
    GUARANTEE = "guarantee", "Written guarantee"


class Extension(models.Model):
    """Facilities that a customer contributes toward. Its worksheet is fixed once it leaves draft."""

    agreement = models.ForeignKey(Agreement, models.PROTECT, related_name="extensions")
    kind = models.TextField(choices=[(key, policy.name) for key, policy in POLICIES.items()])
    name = models.TextField()
    working = models.JSONField()
    contribution = models.DecimalField(**DOLLARS)
    status = models.TextField(choices=Status.choices, default=Status.DRAFT)
    created_at = models.DateTimeField()
    agreed_at = models.DateTimeField(null=True)

    instrument = models.TextField(choices=Instrument.choices, blank=True, default="")
    surety = models.TextField(blank=True, default="")
    in_service_on = models.DateField(null=True)

    financed = models.DecimalField(**DOLLARS, null=True)
    interest_percent = models.DecimalField(max_digits=7, decimal_places=4, null=True)

    class Meta:
        constraints = [
            models.CheckConstraint(condition=Q(contribution__gt=0), name="contribution_above_zero")
        ]

    @property
    def number(self) -> str:
        return f"EXT-{self.pk}"

    @property
    def policy(self) -> Policy:
        return POLICIES[self.kind]

    @cached_property
    def lines(self) -> list[Line]:
        return [Line.restored(stored) for stored in self.working]

    @property
    def secured_through(self) -> date | None:
        return secured_through(self.in_service_on) if self.in_service_on else None


class ExtensionPayment(models.Model):
    """What falls due on a day. Number 0 is a lump sum; the others are a financing schedule."""

    extension = models.ForeignKey(Extension, models.PROTECT, related_name="payments")
    number = models.PositiveSmallIntegerField()
    label = models.TextField()
    due_on = models.DateField()
    principal = models.DecimalField(**DOLLARS)
    interest = models.DecimalField(**DOLLARS)
    posted_at = models.DateTimeField(null=True)

    class Meta:
        ordering = ["number"]
        constraints = [
            models.UniqueConstraint(fields=["extension", "number"], name="extension_payment_once"),
            models.CheckConstraint(
                condition=Q(number__lte=MOST_MONTHS), name="financed_for_five_years_at_most"
            ),
        ]

    @property
    def amount(self) -> Decimal:
        return self.principal + self.interest
