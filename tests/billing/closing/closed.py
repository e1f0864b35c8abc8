"""Issuing the January of `tests.billing.statements.months`."""

from decimal import Decimal

from billing.closing.operations import issue_month
from billing.closing.queries import tally
from billing.issued.models import Statement
from portal.files.exports import lines
from tests.billing.statements.months import AFTER, JANUARY, priced, served
from tests.factories import SYSTEM, central

LATER = central("2025-03-10 10:00")


def issue(month=JANUARY, at=AFTER, agreement=None):
    return tally(issue_month(SYSTEM, at, month, agreement))


def issued(number="A1", used=110, **terms):
    """At 110 dk a day against 100 delivered, SD-81 comes to $2,768.88."""
    agreement = served(number, used=used, **terms)
    priced()
    issue()
    return Statement.objects.get(agreement=agreement)


def owed(agreement, month=JANUARY):
    """What the export's lines add up to."""
    return sum((row[4] for row in lines.rows(SYSTEM, LATER, month) if row[0] == agreement), Decimal(0))
