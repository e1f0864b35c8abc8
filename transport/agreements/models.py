from django.db import models
from django.db.models import F, Q
from django.db.models.functions import Lower

from transport.actors import Role
from transport.gas_day import Span
from transport.parties.models import Organization
from transport.tables import DK, IN_FORCE, PRICE, Fact, no_overlap
from transport.tariffs.models import Tariff

IN_ORDER = Q(end=None) | Q(end__gte=F("start"))


class ReceiptPoint(models.Model):
    """Where a pipeline hands the customer's gas to the utility."""

    name = models.TextField()
    pipeline = models.TextField(blank=True, default="")

    class Meta:
        constraints = [models.UniqueConstraint(Lower("name"), name="receipt_point_name_unique")]

    def __str__(self) -> str:
        return self.name


class Meter(models.Model):
    """A delivery point's measurement. It keeps its number when the device is exchanged."""

    number = models.TextField()
    cfh = models.PositiveIntegerField(null=True)
    altitude_factor = models.DecimalField(max_digits=9, decimal_places=6, null=True)
    register_dials = models.PositiveSmallIntegerField(null=True)

    class Meta:
        constraints = [models.UniqueConstraint(Lower("number"), name="meter_number_unique")]

    def __str__(self) -> str:
        return self.number


class Agreement(models.Model):
    """Transportation or sales service at one delivery point. What can be amended is in its `Terms`."""

    number = models.TextField(db_index=True)
    customer = models.ForeignKey(Organization, models.PROTECT, related_name="agreements")
    tariff = models.ForeignKey(Tariff, models.PROTECT, related_name="agreements")
    start = models.DateField()
    end = models.DateField(null=True)

    class Meta:
        constraints = [
            models.UniqueConstraint(Lower("number"), name="agreement_number_unique"),
            models.CheckConstraint(condition=IN_ORDER, name="agreement_dates_in_order"),
        ]

    def __str__(self) -> str:
        return self.number

    @property
    def span(self) -> Span:
        return Span.of(self.start, self.end)


class DatedFact(Fact):
    start = models.DateField()
    end = models.DateField(null=True)

    class Meta:
        abstract = True

    @property
    def span(self) -> Span:
        return Span.of(self.start, self.end)


class Terms(DatedFact):
    """An agreement's terms for a run of days. Those in force cover its term with no gap."""

    agreement = models.ForeignKey(Agreement, models.PROTECT, related_name="terms")
    meter = models.ForeignKey(Meter, models.PROTECT, related_name="terms")
    receipt_point = models.ForeignKey(ReceiptPoint, models.PROTECT, null=True, related_name="terms")
    max_daily_dk = models.DecimalField(**DK, null=True)
    firm_daily_dk = models.DecimalField(**DK, null=True)
    firm_tariff = models.ForeignKey(
        Tariff, models.PROTECT, null=True, related_name="+"
    )  # None: the tariff's own
    transmission_level = models.BooleanField(default=False)
    also_interruptible_sales = models.BooleanField(default=False)
    other_arrangements = models.BooleanField(default=False)  # may nominate on weekends and holidays
    employee = models.BooleanField(default=False)
    community = models.TextField(blank=True, default="")

    class Meta:
        constraints = [
            models.CheckConstraint(condition=IN_ORDER, name="terms_dates_in_order"),
            no_overlap("terms_one_a_day", "agreement", "start", "end"),
            no_overlap("meter_one_agreement_a_day", "meter", "start", "end"),
        ]


class Appointment(DatedFact):
    """An agent or shipper acting for an agreement. It sees these days and no others."""

    agreement = models.ForeignKey(Agreement, models.PROTECT, related_name="appointments")
    organization = models.ForeignKey(Organization, models.PROTECT, related_name="appointments")
    role = models.TextField(choices=[(role.value, role.label) for role in (Role.AGENT, Role.SHIPPER)])
    shares_history = models.BooleanField(default=False)  # it may also see use from before its start

    class Meta:
        constraints = [
            models.CheckConstraint(condition=IN_ORDER, name="appointment_dates_in_order"),
            no_overlap("one_agent_a_day", "agreement", "start", "end", IN_FORCE & Q(role="agent")),
            no_overlap("one_shipper_a_day", "agreement", "start", "end", IN_FORCE & Q(role="shipper")),
        ]


class NegotiatedRate(DatedFact):
    agreement = models.ForeignKey(Agreement, models.PROTECT, related_name="negotiated_rates")
    rate_per_dk = models.DecimalField(**PRICE)

    class Meta:
        constraints = [
            models.CheckConstraint(condition=IN_ORDER, name="negotiated_rate_dates_in_order"),
            no_overlap("one_negotiated_rate_a_day", "agreement", "start", "end"),
        ]


class ServiceRequest(models.Model):
    """A customer's request for transportation service, and what staff made of it."""

    customer = models.ForeignKey(Organization, models.PROTECT, related_name="service_requests")
    tariff = models.ForeignKey(Tariff, models.PROTECT, related_name="+")
    start = models.DateField()
    premises = models.TextField()
    community = models.TextField(blank=True, default="")
    max_daily_dk = models.DecimalField(**DK)
    yearly_dk = models.DecimalField(**DK)
    firm_daily_dk = models.DecimalField(**DK, null=True)
    agent = models.TextField(blank=True, default="")
    note = models.TextField(blank=True, default="")
    requested_at = models.DateTimeField()
    requested_by = models.TextField()
    decided_at = models.DateTimeField(null=True)
    decided_by = models.TextField(blank=True, default="")
    reason = models.TextField(blank=True, default="")
    agreement = models.OneToOneField(Agreement, models.PROTECT, null=True, related_name="+")

    @property
    def status(self) -> str:
        if self.decided_at is None:
            return "Waiting"
        return "Approved" if self.agreement_id else "Declined"
