"""The night that adds a month's last day, its longest, against settling that month whole."""

from datetime import timedelta

from billing.statements import runs
from billing.statements.models import Run
from billing.statements.operations import settle_month
from tests.benchmarks import utility
from tests.benchmarks.months import assert_settled, unsettled_month
from tests.benchmarks.timing import timed
from tests.factories import SYSTEM
from tests.portal.files.loading import load
from transport.gas_day import CENTRAL, DAY, Span, month_span


def night(at):
    runs.start_nightly(at)
    for batch_id in runs.batches_to_queue(at):
        runs.settle_batch(batch_id, at)


def run(size):
    month = unsettled_month(size, last_reads=False)
    last = month_span(month).last
    Run.objects.all().delete()  # or the first night would catch up on the months between
    night(CENTRAL.instant(last + DAY, runs.NIGHTLY_AT))
    at = CENTRAL.instant(last + 2 * DAY, runs.NIGHTLY_AT)
    load("reads", utility.reads_file(Span(last, last)), at - timedelta(minutes=5))
    job = timed(lambda: night(at))
    assert_settled(month, size)
    return {"job": job, "floor": timed(lambda: settle_month(SYSTEM, at, month))}
