"""A month of daily reads, against parsing the CSV and copying it into the same table."""

import csv
import io
from datetime import date
from decimal import Decimal

from django.db import transaction

from tests.benchmarks import utility
from tests.benchmarks.months import unused_month
from tests.benchmarks.timing import best, peak_megabytes, timed
from tests.portal.files.loading import load
from transport.agreements.models import Meter
from transport.batches import collector_paused
from transport.changes.models import Change
from transport.gas_day import month_span
from transport.metering.models import DayRead
from transport.tables import copy_rows

COLUMNS = ["meter_id", "gas_day", "quantity", "unit", "recorded_at", "sent_by"]


@transaction.atomic
@collector_paused()
def floor(text, at):
    ids, at = dict(Meter.objects.values_list("number", "pk")), at.isoformat()
    lines = csv.reader(io.StringIO(text))
    next(lines)
    rows = (
        (ids[meter], date.fromisoformat(day), Decimal(dk), unit, at, "") for meter, day, dk, unit in lines
    )
    copy_rows(DayRead, COLUMNS, rows)


def run(size):
    """Each try loads a new month, so both meet the same history. Times are for 31 days."""

    def one(work):
        month = unused_month()
        span, at = month_span(month), utility.after(month)
        text = utility.reads_file(span)
        timing = timed(lambda: work(text, at))
        assert DayRead.objects.filter(gas_day__gte=month).count() == size * span.days
        return {name: seconds * 31 / span.days for name, seconds in timing.items()}

    tries = [(one(floor), one(lambda text, at: load("reads", text, at))) for _ in range(2)]
    Change.objects.all().delete()
    floors, loads = zip(*tries, strict=True)
    return {"floor": best(floors), "job": best(loads), "megabytes": peak_megabytes()}
