from django.db import models
from django.db.models import F, Q
from django.db.models.functions import Lower

from transport.agreements.models import IN_ORDER, Agreement, DatedFact, ReceiptPoint
from transport.parties.models import Organization
from transport.tables import DOLLARS, IN_FORCE, Fact


class PipelineCharge(Fact):
    """What a pipeline charged the utility for a receipt point's gas day."""

    class Kind(models.TextChoices):
        DAILY_IMBALANCE = "daily-imbalance", "Daily imbalance"
        NOMINATION_VARIANCE = "nomination-variance", "Nomination variance"
        OVERRUN = "overrun", "Overrun"

    class Direction(models.TextChoices):
        OVER = "over", "Used more"
        UNDER = "under", "Used less"
        BOTH = "both", "Strayed either way"

    reference = models.TextField()
    receipt_point = models.ForeignKey(ReceiptPoint, models.PROTECT, related_name="+")
    gas_day = models.DateField(db_index=True)
    kind = models.TextField(choices=Kind.choices)
    direction = models.TextField(choices=Direction.choices)
    amount = models.DecimalField(**DOLLARS)
    firm_amount = models.DecimalField(**DOLLARS)  # the part caused by the utility's own firm deliveries
    shipper = models.ForeignKey(Organization, models.PROTECT, null=True, related_name="+")

    class Meta:
        constraints = [
            models.UniqueConstraint(
                Lower("reference"),
                "receipt_point",
                "gas_day",
                "kind",
                "shipper",
                condition=IN_FORCE,
                nulls_distinct=False,
                name="pipeline_charge_once",
            ),
            models.CheckConstraint(
                condition=Q(firm_amount__gte=0, amount__gte=F("firm_amount")), name="pipeline_charge_amounts"
            ),
        ]


class ShareWaiver(Fact):
    """An agreement's share of a pipeline charge that the utility keeps. It follows a corrected charge."""

    agreement = models.ForeignKey(Agreement, models.PROTECT, related_name="+")
    charge = models.ForeignKey(PipelineCharge, models.PROTECT, related_name="waivers")
    reason = models.TextField()

    class Meta:
        constraints = [
            models.UniqueConstraint(
                fields=["charge", "agreement"], condition=IN_FORCE, name="share_waived_once"
            )
        ]


class ChargeWaiver(Fact):
    """One charge of one month that the customer does not have to pay."""

    agreement = models.ForeignKey(Agreement, models.PROTECT, related_name="+")
    month = models.DateField()
    charge = models.TextField()
    amount = models.DecimalField(**DOLLARS, null=True)  # None: all of it
    reason = models.TextField()

    class Meta:
        constraints = [
            models.UniqueConstraint(
                fields=["month", "agreement", "charge"], condition=IN_FORCE, name="charge_waived_once"
            )
        ]


class LocalTax(DatedFact):
    """A community's tax on bills. A later start under the same name replaces it from that day."""

    community = models.TextField()
    name = models.TextField()
    percent = models.DecimalField(max_digits=7, decimal_places=4)

    class Meta:
        constraints = [
            models.CheckConstraint(condition=IN_ORDER, name="local_tax_dates_in_order"),
            models.UniqueConstraint(
                Lower("community"), Lower("name"), "start", condition=IN_FORCE, name="local_tax_once"
            ),
        ]
