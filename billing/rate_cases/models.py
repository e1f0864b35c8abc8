from decimal import Decimal

from django.db import models

from transport.agreements.models import Agreement
from transport.tables import DOLLARS


class RateCase(models.Model):
    """A tariff file that staff study before they adopt it. No bill uses it until then."""

    name = models.TextField()
    source = models.TextField()
    codes = models.JSONField(default=list)  # of the versions that it changes
    differences = models.JSONField(default=list)  # [code, key, was, now], as of the last repricing
    book_digest = models.TextField()  # of the tariffs that it was compared with
    first_month = models.DateField()
    last_month = models.DateField()
    repriced_through = models.BigIntegerField(default=0)  # an agreement's id
    repriced_at = models.DateTimeField(null=True)  # None while repricing is owed
    proposed_at = models.DateTimeField()
    proposed_by = models.TextField()
    adopted_at = models.DateTimeField(null=True)
    withdrawn_at = models.DateTimeField(null=True)

    def __str__(self) -> str:
        return self.name

    @property
    def is_open(self) -> bool:
        return self.adopted_at is None and self.withdrawn_at is None


class Impact(models.Model):
    """One agreement's past months, priced as they were and under a rate case. It can be rebuilt."""

    case = models.ForeignKey(RateCase, models.CASCADE, related_name="impacts")
    agreement = models.ForeignKey(Agreement, models.CASCADE, related_name="+")
    priced = models.PositiveSmallIntegerField()  # months
    left_out = models.PositiveSmallIntegerField()
    current = models.DecimalField(**DOLLARS)
    proposed = models.DecimalField(**DOLLARS)
    months = models.JSONField()  # [month, current, proposed, why it is left out]
    charges = models.JSONField()  # [label, current, proposed]

    class Meta:
        constraints = [models.UniqueConstraint(fields=["case", "agreement"], name="one_impact_an_agreement")]

    @property
    def percent(self) -> Decimal | None:
        return (self.proposed - self.current) * 100 / abs(self.current) if self.current else None
