"""A home with a year of history. Last month waits for billing, and the ones before it are issued."""

from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context

from django.db import connections
from django.db.models import F
from django.utils import timezone

from billing.closing.operations import issue_month
from billing.statements.operations import settle_month
from portal.stack.schema import prepare_database
from portal.stack.services import cores
from tests.benchmarks import repeating, utility
from tests.benchmarks.timing import execute
from tests.factories import SYSTEM
from transport.changes.models import Change
from transport.gas_day import CENTRAL, DAY, Span, add_months, month_of, months_in
from transport.metering.doubts import screen_batch
from transport.notices.models import Delivery, DeliveryState

MONTHS = 12


def run(size):
    at = timezone.now()
    ended = CENTRAL.last_completed(at)
    history = Span(add_months(month_of(ended), -MONTHS), ended)
    *copied, issued, last, this = months = list(months_in(history))
    prepare_database()
    utility.add_staff()
    utility.add_agreements(range(size), history.first, CENTRAL.start(history.first))
    execute("ANALYZE")
    together(
        (utility.add_nominations, history, ended + 10 * DAY),  # past the longest holiday weekend
        (utility.add_reads, history, "day < %(last)s OR a.id %% 100 <> 7"),  # one in a hundred is late
        (utility.add_receipts, history),
    )
    execute("ANALYZE")
    for month in months:
        utility.add_month(month, min(at, utility.after(month)), range(size))
    Change.objects.all().delete()  # the months are about to be settled whole
    repeating.leave_room(MONTHS)
    together(
        (issue_month, SYSTEM, utility.after(issued), issued),
        (settle_month, SYSTEM, utility.after(last), last),
        (settle_month, SYSTEM, at, this),
        (screen, at),
    )
    Delivery.objects.update(state=DeliveryState.SENT, sent_at=F("queued_at"))
    repeating.renumber(len(copied), size)
    together(*((repeating.repeat_month, issued, back, size) for back in range(len(copied), 0, -1)))
    tables = execute("SELECT relname FROM pg_stat_user_tables ORDER BY pg_table_size(relid) DESC")
    together(*((execute, f"VACUUM ANALYZE {table}") for (table,) in tables))


def together(*calls):
    connections.close_all()
    with ProcessPoolExecutor(cores(at_most=4), get_context("fork")) as pool:
        for future in [pool.submit(*call) for call in calls]:
            future.result()


def screen(at):
    while screen_batch(at):
        pass
