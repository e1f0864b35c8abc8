from django.db import models

from transport.agreements.models import Agreement


class TierAlert(models.Model):
    """The furthest tier that an agreement has been warned of in a month, in one direction."""

    agreement = models.ForeignKey(Agreement, models.CASCADE, related_name="+", db_index=False)
    month = models.DateField()
    undertake = models.BooleanField()
    tier = models.PositiveSmallIntegerField()

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["agreement", "month", "undertake"], name="one_tier_alert_a_side")
        ]
