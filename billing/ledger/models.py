import pgtrigger
from django.db import models
from django.db.models import Q

from billing.ledger.chart import Account, Kind
from transport.agreements.models import Agreement
from transport.parties.models import Organization
from transport.tables import DOLLARS, IN_FORCE, Fact, append_only

BALANCED = pgtrigger.Trigger(
    name="balanced",
    when=pgtrigger.After,
    operation=pgtrigger.Insert,
    timing=pgtrigger.Deferred,
    func="""
        IF NOT (
            SELECT count(*) = NEW.line_count
                AND coalesce(sum(amount), 0) = 0
                AND coalesce(sum(amount) FILTER (WHERE account = 'receivable'), 0) = NEW.amount
                AND coalesce(sum(amount) FILTER (WHERE account = 'deposits'), 0) = -NEW.deposit
            FROM billing_entryline WHERE entry_id = NEW.id
        ) THEN
            RAISE check_violation USING MESSAGE = 'A ledger entry must balance, and agree with its lines';
        END IF;
        RETURN NULL;
    """,
)

# An entry commits with just the number of lines that it states, so any later line is one too many.
NO_ADDED_LINE = pgtrigger.Trigger(
    name="no_added_line",
    when=pgtrigger.After,
    operation=pgtrigger.Insert,
    level=pgtrigger.Statement,
    referencing=pgtrigger.Referencing(new="added"),
    func="""
        IF EXISTS (
            SELECT FROM (SELECT DISTINCT entry_id FROM added) touched
            WHERE (SELECT count(*) FROM billing_entryline WHERE entry_id = touched.entry_id)
                > coalesce((SELECT line_count FROM billing_entry WHERE id = touched.entry_id), 0)
        ) THEN
            RAISE check_violation USING MESSAGE = 'No line can be added to a ledger entry';
        END IF;
        RETURN NULL;
    """,
)


class Entry(models.Model):
    """One event on a customer's account. Only another entry undoes it."""

    customer = models.ForeignKey(Organization, models.PROTECT, related_name="ledger_entries")
    agreement = models.ForeignKey(Agreement, models.PROTECT, null=True, related_name="ledger_entries")
    kind = models.TextField(choices=Kind.choices)
    day = models.DateField()  # when it took effect, such as the day a check arrived
    posted_on = models.DateField(db_index=True)  # when it was booked, so a past month's journal stands
    posted_at = models.DateTimeField()
    posted_by = models.TextField()
    reference = models.TextField(blank=True, default="")  # a document's or check's number
    document = models.BigIntegerField(null=True, unique=True)  # an issued statement's number
    description = models.TextField()
    month = models.DateField(null=True)  # of service
    due_on = models.DateField(null=True)
    amount = models.DecimalField(**DOLLARS)  # what it adds to the balance owed
    deposit = models.DecimalField(**DOLLARS)  # what it adds to the deposit held
    line_count = models.PositiveSmallIntegerField()
    key = models.TextField(null=True, unique=True)  # so that doing a thing twice posts it once
    reverses = models.OneToOneField("self", models.PROTECT, null=True, related_name="reversal")

    class Meta:
        constraints = [
            models.CheckConstraint(
                condition=Q(amount__lte=0) | Q(due_on__isnull=False), name="charge_has_due_date"
            )
        ]
        indexes = [
            models.Index(
                fields=["customer"],
                condition=~Q(deposit=0) | Q(kind=Kind.INTEREST.value),
                name="deposit_entries",
            )
        ]
        triggers = [append_only(), BALANCED]


class EntryLine(models.Model):
    entry = models.ForeignKey(Entry, models.PROTECT, related_name="lines")
    account = models.TextField(choices=Account.choices)
    charge = models.TextField(blank=True, default="")  # a statement's charge or a fee's code
    amount = models.DecimalField(**DOLLARS)  # a debit is positive

    class Meta:
        triggers = [append_only(), NO_ADDED_LINE]


class Application(models.Model):
    """How much of a payment or credit went to a charge. A negative row takes that back."""

    credit = models.ForeignKey(Entry, models.PROTECT, related_name="applied_to")
    charge = models.ForeignKey(Entry, models.PROTECT, related_name="paid_by")
    amount = models.DecimalField(**DOLLARS)
    posted_on = models.DateField()

    class Meta:
        triggers = [append_only()]


class KeptAgeing(models.Model):
    """An account's `reports.Ageing` on one day. It is derived, and any posting to the account drops it."""

    customer = models.OneToOneField(
        Organization, models.CASCADE, primary_key=True, related_name="kept_ageing"
    )
    day = models.DateField()
    balance = models.DecimalField(**DOLLARS)
    deposit = models.DecimalField(**DOLLARS)
    not_due = models.DecimalField(**DOLLARS)
    late_1_30 = models.DecimalField(**DOLLARS)
    late_31_60 = models.DecimalField(**DOLLARS)
    late_61_90 = models.DecimalField(**DOLLARS)
    late_over_90 = models.DecimalField(**DOLLARS)
    past_due = models.DecimalField(**DOLLARS)
    credit = models.DecimalField(**DOLLARS)


class FeeChange(Fact):
    """The operator's own fee, or a shipped one's new amount, from a day on."""

    code = models.TextField()
    start = models.DateField()
    label = models.TextField()
    amount = models.DecimalField(**DOLLARS)
    at_cost = models.BooleanField()
    cite = models.TextField()

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["code", "start"], condition=IN_FORCE, name="one_fee_a_day")
        ]


class Assurance(models.Model):
    """What stands in place of a cash deposit (Rate 100 V.6.b and c)."""

    class Way(models.TextChoices):
        GUARANTEE = "guarantee", "Guarantee"
        EARLY_PAYMENT = "early-payment", "Early payment list"

    customer = models.ForeignKey(Organization, models.PROTECT, related_name="assurances")
    way = models.TextField(choices=Way.choices)
    guarantor = models.TextField(blank=True, default="")
    amount = models.DecimalField(**DOLLARS, null=True)
    since = models.DateField()
    notice_on = models.DateField(null=True)  # when the guarantor asked to be released
    ended_on = models.DateField(null=True)
    why_ended = models.TextField(blank=True, default="")

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["customer"], condition=Q(ended_on=None), name="one_assurance")
        ]
