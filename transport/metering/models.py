"""Only what meters and people reported is stored. Decatherms are worked out when they are asked for."""

from typing import Any

from django.db import models
from django.db.models import F, Q

from transport.agreements.models import Agreement, Meter, ReceiptPoint
from transport.gas_day import DAY, Span
from transport.tables import DK, DOLLARS, IN_FORCE, Fact, no_overlap

RAW: dict[str, Any] = {"max_digits": 24, "decimal_places": 9}
PERCENT: dict[str, Any] = {"max_digits": 6, "decimal_places": 3}


class Read(Fact):
    # Checking a foreign key for each row would cost more than the COPY; the operation locks the meters.
    meter = models.ForeignKey(Meter, models.PROTECT, related_name="+", db_index=False, db_constraint=False)
    quantity = models.DecimalField(**RAW)
    unit = models.TextField()
    pressure_psig = models.DecimalField(**RAW, null=True)
    temperature_f = models.DecimalField(**RAW, null=True)
    supercompressibility = models.DecimalField(**RAW, null=True)
    sent_by = models.TextField()

    class Meta:
        abstract = True


def _one_in_force(name: str, key: str) -> list[models.BaseConstraint]:
    return [
        models.UniqueConstraint(fields=["meter", key], condition=IN_FORCE, name=f"{name}_in_force"),
        models.CheckConstraint(condition=Q(quantity__gte=0), name=f"{name}_not_negative"),
    ]


def _history(name: str, key: str) -> list[models.Index]:
    return [models.Index(fields=["meter", key], condition=~IN_FORCE, name=f"{name}_history")]


class DayRead(Read):
    gas_day = models.DateField()
    estimated = models.BooleanField(db_default=False)
    midnight = models.BooleanField(db_default=False)

    class Meta:
        constraints = _one_in_force("day_read", "gas_day")
        indexes = [
            *_history("day_read", "gas_day"),
            models.Index(fields=["gas_day"], condition=IN_FORCE, name="day_reads_by_day"),
        ]


class IntervalRead(Read):
    """Those in force never overlap, so a day is complete when its minutes add up."""

    start_at = models.DateTimeField()
    minutes = models.PositiveSmallIntegerField()

    class Meta:
        constraints = _one_in_force("interval_read", "start_at")
        indexes = _history("interval_read", "start_at")


class DialRead(Read):
    """Its quantity is what the register showed."""

    read_at = models.DateTimeField()

    class Meta:
        constraints = _one_in_force("dial_read", "read_at")
        indexes = _history("dial_read", "read_at")


class PeriodRead(Read):
    first = models.DateField()
    last = models.DateField()
    estimated = models.BooleanField(db_default=False)

    class Meta:
        constraints = [
            *_one_in_force("period_read", "first"),
            no_overlap("period_read_one_a_day", "meter", "first", "last"),
        ]
        indexes = _history("period_read", "first")


class HeatingValue(Fact):
    receipt_point = models.ForeignKey(ReceiptPoint, models.PROTECT, related_name="heating_values")
    date = models.DateField()
    btu_per_cf = models.DecimalField(max_digits=10, decimal_places=6)

    class Meta:
        constraints = [
            models.UniqueConstraint(
                fields=["receipt_point", "date"], condition=IN_FORCE, name="heating_value_in_force"
            )
        ]


class Exchange(Fact):
    """One device taken out and another put in, under the same meter number."""

    meter = models.ForeignKey(Meter, models.PROTECT, related_name="exchanges")
    exchanged_at = models.DateTimeField()
    old_register = models.DecimalField(**RAW)
    new_register = models.DecimalField(**RAW)
    old_dials = models.PositiveSmallIntegerField(null=True)
    note = models.TextField(blank=True, default="")

    class Meta:
        constraints = [
            models.UniqueConstraint(
                fields=["meter", "exchanged_at"], condition=IN_FORCE, name="exchange_in_force"
            )
        ]


class Method(models.TextChoices):
    """The ways to estimate a day, in the order that the agreement sets (2.2.2)."""

    CUSTOMER_METER = "customer-meter", "The customer's own meter"
    KNOWN_ERROR = "known-error", "A known percentage of error"
    SIMILAR_PERIODS = "similar-periods", "Similar past periods"
    OPERATING_RECORDS = "operating-records", "The customer's operating records"


class Estimate(Fact):
    """Stands in for a day that does not count. While it `overrides`, it also displaces one that does."""

    meter = models.ForeignKey(Meter, models.PROTECT, related_name="estimates")
    gas_day = models.DateField()
    dk = models.DecimalField(**DK)
    method = models.TextField(choices=Method.choices)
    basis = models.TextField()
    overrides = models.BooleanField(default=False)
    made_by = models.TextField()

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["meter", "gas_day"], condition=IN_FORCE, name="estimate_in_force")
        ]


class Acceptance(models.Model):
    """Staff looked at a suspicious day and found it right. It holds only while the day stays at `dk`."""

    meter = models.ForeignKey(Meter, models.PROTECT, related_name="+", db_index=False)
    gas_day = models.DateField()
    dk = models.DecimalField(**DK)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["meter", "gas_day", "dk"], name="acceptance_unique")]


class MeterTestRequest(models.Model):
    agreement = models.ForeignKey(Agreement, models.PROTECT, related_name="test_requests")
    meter = models.ForeignKey(Meter, models.PROTECT, related_name="+")
    requested_at = models.DateTimeField()
    requested_by = models.TextField()
    wanted_on = models.DateField()
    reason = models.TextField(blank=True, default="")
    off_schedule = models.BooleanField()
    closed_at = models.DateTimeField(null=True)  # when it was tested or withdrawn

    class Meta:
        constraints = [
            models.UniqueConstraint(
                fields=["meter"], condition=Q(closed_at=None), name="one_open_test_request"
            )
        ]


class MeterTest(Fact):
    """A calibration record. A positive error is a meter that ran fast."""

    class Kind(models.TextChoices):
        CALIBRATION = "calibration", "Calibration"
        FLOW = "flow", "Flow test"

    meter = models.ForeignKey(Meter, models.PROTECT, related_name="tests")
    agreement = models.ForeignKey(Agreement, models.PROTECT, related_name="meter_tests")
    request = models.ForeignKey(MeterTestRequest, models.PROTECT, null=True, related_name="tests")
    kind = models.TextField(choices=Kind.choices)
    tested_on = models.DateField()
    tester = models.TextField()
    error_percent = models.DecimalField(**PERCENT)
    findings = models.TextField(blank=True, default="")
    onset_known = models.BooleanField(default=False)
    corrects_from = models.DateField(null=True)
    customer_pays = models.DecimalField(**DOLLARS, null=True)

    class Meta:
        constraints = [
            models.CheckConstraint(
                condition=Q(corrects_from=None) | Q(corrects_from__lt=F("tested_on")),
                name="meter_test_corrects_the_past",
            )
        ]

    @property
    def corrects(self) -> Span | None:
        return Span(self.corrects_from, self.tested_on - DAY) if self.corrects_from else None


class Outage(models.Model):
    """Telemetry that stays out: a warning, then perhaps a suspension, then its end."""

    agreement = models.ForeignKey(Agreement, models.PROTECT, related_name="outages")
    warned_at = models.DateTimeField()
    remedy_by = models.DateField()
    reason = models.TextField()
    suspended_from = models.DateField(null=True)
    suspended_through = models.DateField(null=True)
    closed_at = models.DateTimeField(null=True)

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["agreement"], condition=Q(closed_at=None), name="one_open_outage")
        ]


class Screening(models.Model):
    """The days of an agreement whose doubts are stored. Derived, like they are."""

    agreement = models.OneToOneField(
        Agreement, models.DO_NOTHING, primary_key=True, db_constraint=False, related_name="+"
    )
    first = models.DateField()
    last = models.DateField()


class DoubtfulDay(models.Model):
    agreement = models.ForeignKey(Agreement, models.DO_NOTHING, db_constraint=False, related_name="+")
    gas_day = models.DateField()
    meter = models.ForeignKey(Meter, models.DO_NOTHING, db_constraint=False, db_index=False, related_name="+")
    reason = models.TextField()
    dk = models.DecimalField(max_digits=30, decimal_places=1, null=True)  # None: the day does not count
    due_at = models.DateTimeField(null=True)  # until then, its read may still be on the way
