import pgtrigger
from django.contrib.postgres.fields import ArrayField
from django.db import models
from django.db.models import Q

from billing.statements.models import ExplainedLine
from transport.agreements.models import Agreement
from transport.tables import DOLLARS, append_only


def reference_of(number: int) -> str:
    return f"S-{number:06d}"


class Statement(models.Model):
    """A month's statement as it was issued, or a correction of it. Both are numbered in one series."""

    number = models.BigIntegerField(primary_key=True)
    agreement = models.ForeignKey(Agreement, models.PROTECT, related_name="statements")
    month = models.DateField()
    revision = models.PositiveIntegerField()  # 0 for the statement, then 1, 2, ... for its corrections
    # A correction shows what was billed before, so its days include those of the documents before it.
    first_day = models.DateField()
    last_day = models.DateField()
    amount = models.DecimalField(**DOLLARS)  # what this document bills
    total = models.DecimalField(**DOLLARS)  # what the month comes to with it
    line_count = models.PositiveIntegerField()
    issued_at = models.DateTimeField()
    issued_on = models.DateField()
    issued_by = models.TextField()
    due_on = models.DateField()
    found_on = models.DateField(null=True)  # when the error that it corrects came to light
    causes = ArrayField(models.TextField())
    heading = models.JSONField()  # a `documents.Heading`
    account = models.JSONField()  # the account's summary, as pairs of a label and an amount
    snapshot = models.JSONField(null=True)  # a `MonthInputs`; None once the month has no day of service

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["month", "agreement", "revision"], name="one_statement_a_month"),
            models.CheckConstraint(condition=Q(number__gt=0), name="statement_numbers_start_at_one"),
        ]
        triggers = [
            append_only(),
            pgtrigger.Trigger(
                name="whole_and_in_sequence",
                when=pgtrigger.After,
                operation=pgtrigger.Insert,
                timing=pgtrigger.Deferred,
                func="""
                    IF NEW.number > 1
                        AND NOT EXISTS (SELECT FROM billing_statement WHERE number = NEW.number - 1) THEN
                        RAISE check_violation USING MESSAGE = 'Statement numbers may have no gap';
                    END IF;
                    IF (NEW.line_count, NEW.amount, NEW.total) <> (
                        SELECT count(*),
                            coalesce(sum(amount) FILTER (WHERE effect <> 'kept'), 0),
                            coalesce(sum(amount) FILTER (WHERE effect <> 'reversed'), 0)
                        FROM billing_statementline WHERE statement_id = NEW.number
                    ) THEN
                        RAISE check_violation USING MESSAGE = 'A statement must add up to its lines';
                    END IF;
                    IF NEW.total - NEW.amount IS DISTINCT FROM (CASE WHEN NEW.revision = 0 THEN 0 ELSE (
                        SELECT total FROM billing_statement
                        WHERE month = NEW.month AND agreement_id = NEW.agreement_id
                            AND revision = NEW.revision - 1
                    ) END) THEN
                        RAISE check_violation USING MESSAGE = 'A correction must bill the difference';
                    END IF;
                    RETURN NULL;
                """,
            ),
        ]

    def __str__(self) -> str:
        return f"{self.kind} {self.reference}"

    @property
    def reference(self) -> str:
        return reference_of(self.number)

    @property
    def kind(self) -> str:
        return "Correction" if self.revision else "Statement"


class Effect(models.TextChoices):
    BILLED = "billed"
    REVERSED = "reversed"  # an earlier line taken back: its quantity and amount with the other sign
    KEPT = "kept"  # billed by an earlier document, and still right


class StatementLine(ExplainedLine):
    pk = models.CompositePrimaryKey("statement", "position")
    statement = models.ForeignKey(Statement, models.PROTECT, db_index=False, related_name="lines")
    effect = models.TextField(choices=Effect.choices)

    class Meta:
        # A month's lines are added up from this, without their long wording.
        indexes = [
            models.Index(fields=["statement"], include=["charge", "effect", "amount"], name="line_amounts")
        ]
        triggers = [
            append_only(),
            # Every position up to the count is taken once the statement commits, so none can be added.
            pgtrigger.Trigger(
                name="no_added_line",
                when=pgtrigger.Before,
                operation=pgtrigger.Insert,
                func="""
                    IF NOT EXISTS (
                        SELECT FROM billing_statement
                        WHERE number = NEW.statement_id AND NEW.position BETWEEN 1 AND line_count
                    ) THEN
                        RAISE check_violation USING MESSAGE = 'No line can be added to an issued statement';
                    END IF;
                    RETURN NEW;
                """,
            ),
        ]


class Dispute(models.Model):
    """A customer's objection to one line or one gas day of an issued document."""

    class Status(models.TextChoices):
        OPEN = "open", "Open"
        UPHELD = "upheld", "Upheld"
        DECLINED = "declined", "Declined"
        WITHDRAWN = "withdrawn", "Withdrawn"

    statement = models.ForeignKey(Statement, models.PROTECT, related_name="disputes")
    line = models.PositiveIntegerField(null=True)  # its position
    gas_day = models.DateField(null=True)
    subject = models.TextField()  # the line or the day, in words
    amount = models.DecimalField(**DOLLARS)
    reason = models.TextField()
    opened_at = models.DateTimeField()
    opened_by = models.TextField()
    status = models.TextField(choices=Status.choices, default=Status.OPEN)
    answer = models.TextField(blank=True, default="")
    closed_at = models.DateTimeField(null=True)
    closed_by = models.TextField(blank=True, default="")
    complaint = models.TextField(blank=True, default="")  # the commission's reference for a formal complaint
    complaint_at = models.DateTimeField(null=True)
    complaint_ended_at = models.DateTimeField(null=True)

    class Meta:
        constraints = [
            models.CheckConstraint(
                condition=Q(line__isnull=True) ^ Q(gas_day__isnull=True), name="dispute_of_a_line_or_a_day"
            ),
            models.CheckConstraint(condition=Q(amount__gte=0), name="disputed_amount_not_negative"),
            models.CheckConstraint(
                condition=Q(status="open") ^ Q(closed_at__isnull=False), name="dispute_closed_with_a_time"
            ),
        ]
        indexes = [models.Index(fields=["status"], name="disputes_by_status")]

    @property
    def under_complaint(self) -> bool:
        return self.complaint_at is not None and self.complaint_ended_at is None
