from django.db import models

from transport.agreements.models import IN_ORDER, Agreement, DatedFact
from transport.balancing.rules import TreatmentKind
from transport.tables import DK, DOLLARS, no_overlap


class Treatment(DatedFact):
    """Staff's decision that a run of days is balanced otherwise. The statement shows the reason."""

    agreement = models.ForeignKey(Agreement, models.PROTECT, related_name="treatments")
    kind = models.TextField(choices=[(kind.value, kind.label) for kind in TreatmentKind])
    reason = models.TextField()

    class Meta:
        constraints = [
            models.CheckConstraint(condition=IN_ORDER, name="treatment_dates_in_order"),
            no_overlap("one_treatment_a_day", "agreement", "start", "end"),
        ]


class DailyBalance(models.Model):
    """A completed gas day that has a read, as settlement last worked it out. See `rules.DayBalance`."""

    pk = models.CompositePrimaryKey("agreement", "gas_day")
    # Derived rows that are rewritten in bulk, of agreements that are never deleted: a check would only cost.
    agreement = models.ForeignKey(
        Agreement, models.DO_NOTHING, db_constraint=False, db_index=False, related_name="+"
    )
    gas_day = models.DateField()
    used = models.DecimalField(**DK)
    firm = models.DecimalField(**DK)
    burn = models.DecimalField(**DK)
    nominated = models.DecimalField(**DK)
    scheduled = models.DecimalField(**DK)
    received = models.DecimalField(**DK)
    as_scheduled = models.BooleanField()
    supplied = models.DecimalField(**DK)
    replacement = models.DecimalField(**DK)
    transported = models.DecimalField(**DK)
    sold = models.DecimalField(**DK)
    imbalance = models.DecimalField(**DK)
    carried = models.DecimalField(**DK)
    to_date = models.DecimalField(**DK)
    excess = models.DecimalField(**DK, null=True)
    excused = models.BooleanField()
    estimated = models.BooleanField()
    allowed = models.DecimalField(**DK, null=True)  # by a curtailment order
    treatment = models.TextField(blank=True)
    cash_out = models.DecimalField(**DOLLARS, null=True)  # by a daily schedule, once it has its price
