"""Months after the history, for the jobs that need one that nothing has touched."""

from django.db.models import Max

from billing.statements.models import Draft
from tests.benchmarks import utility
from tests.benchmarks.timing import execute
from transport.changes.models import Change
from transport.gas_day import DAY, Span, add_months, month_of, month_span
from transport.metering.models import DayRead


def unused_month():
    return add_months(month_of(DayRead.objects.aggregate(last=Max("gas_day"))["last"]), 1)


def unsettled_month(size, last_reads=True):
    """A new month of 31 days, with all its facts."""
    month = unused_month()
    month = month if month_span(month).days == 31 else add_months(month, 1)
    span = month_span(month)
    utility.add_nominations(span)
    utility.add_receipts(span)
    utility.add_reads(span if last_reads else Span(span.first, span.last - DAY))
    utility.add_month(month, utility.after(month), range(size))
    Change.objects.all().delete()
    execute("VACUUM ANALYZE transport_dayread, transport_receipt, transport_nomination, transport_auditentry")
    return month


def unsettle(month):
    execute(
        "DELETE FROM billing_draftline USING billing_draft d WHERE d.id = draft_id AND month = %s", [month]
    )
    execute("DELETE FROM billing_draft WHERE month = %s", [month])
    execute("DELETE FROM transport_dailybalance WHERE gas_day >= %s", [month])
    execute("VACUUM billing_draftline, billing_draft, transport_dailybalance")


def assert_settled(month, size):
    assert Draft.objects.filter(month=month, status="ready", last_day=month_span(month).last).count() == size
