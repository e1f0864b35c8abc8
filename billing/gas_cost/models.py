from functools import cached_property

import pgtrigger
from django.db import models
from django.db.models import Q

from billing.gas_cost.worksheet import Earlier
from billing.working import Line, values_of
from transport.tables import IN_FORCE, Fact, append_only


class GasCostProvision(Fact):
    """The operator's own provision for a state. It takes the place of a shipped one."""

    state = models.TextField()
    source = models.TextField()

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["state"], condition=IN_FORCE, name="one_provision_a_state")
        ]


class GasCostInput(Fact):
    month = models.DateField()
    item = models.TextField()
    state = models.TextField(blank=True, default="")  # none for a figure of the whole system
    rate = models.TextField(blank=True, default="")
    value = models.DecimalField(max_digits=18, decimal_places=6)

    class Meta:
        constraints = [
            models.UniqueConstraint(
                fields=["item", "state", "rate", "month"], condition=IN_FORCE, name="one_gas_cost_input"
            )
        ]


class Worked(models.Model):
    """A state's month with all of its working, as it stood."""

    state = models.TextField()
    month = models.DateField()
    working = models.JSONField()

    class Meta:
        abstract = True

    @cached_property
    def lines(self) -> list[Line]:
        return [Line.restored(stored) for stored in self.working]

    @property
    def figures(self) -> Earlier:
        return Earlier(self.month, values_of(self.lines))


class GasCostFiling(Worked):
    """An approved worksheet. It can be withdrawn, and never changed."""

    series = models.JSONField()  # of each class that it priced, by the class's key
    why = models.TextField()
    filed_on = models.DateField()
    reference = models.TextField(blank=True, default="")
    reasons = models.TextField(blank=True, default="")
    order = models.TextField(blank=True, default="")  # the Commission's, for a filing that is late or not due
    approved_at = models.DateTimeField()
    approved_by = models.TextField()
    withdrawn_at = models.DateTimeField(null=True)

    class Meta:
        constraints = [
            models.UniqueConstraint(
                fields=["state", "month"], condition=Q(withdrawn_at=None), name="one_filing_a_month"
            )
        ]
        triggers = [
            pgtrigger.Protect(name="kept", operation=pgtrigger.Delete),
            pgtrigger.ReadOnly(name="only_withdrawn", exclude=["withdrawn_at"]),
        ]


class GasCostMonth(Worked):
    """A closed month of Account 191."""

    closed_at = models.DateTimeField()
    closed_by = models.TextField()

    class Meta:
        constraints = [models.UniqueConstraint(fields=["state", "month"], name="account_191_closed_once")]
        triggers = [
            append_only(),
            pgtrigger.Trigger(
                name="in_order",
                when=pgtrigger.Before,
                operation=pgtrigger.Insert,
                func="""
                    IF NEW.month <> (
                        SELECT max(month) + interval '1 month'
                        FROM billing_gascostmonth WHERE state = NEW.state
                    ) THEN
                        RAISE EXCEPTION 'The months of Account 191 close in order.'
                            USING ERRCODE = 'check_violation';
                    END IF;
                    RETURN NEW;
                """,
            ),
        ]
