"""Loading a month of daily reads for 10,000 agreements, against parsing the CSV and copying it in.

Run with: pytest tests/benchmarks/test_loading.py -s
"""

import csv
import io
import random
from datetime import date
from decimal import Decimal
from statistics import median
from time import perf_counter

import pytest
from django.db import connection, transaction

from tests.factories import central
from tests.portal.files.loading import load
from transport.agreements.models import Meter
from transport.metering.models import DayRead
from transport.tables import copy_rows

AGREEMENTS = 10_000
AT = central("2025-02-03 10:00")


def timed(work):
    with transaction.atomic():
        started = perf_counter()
        work()
        seconds = perf_counter() - started
        assert DayRead.objects.count() == 31 * AGREEMENTS
        transaction.set_rollback(True)
    return seconds


@pytest.mark.django_db
def test_a_month_of_daily_reads():
    head = "agreement,customer,tariff,meter,start,receipt_point,max_daily_dk\n"
    load(
        "agreements",
        head + "".join(f"A{n},C{n},SD-81,M{n},2025-01-01,P,5000\n" for n in range(AGREEMENTS)),
        AT,
    )
    with connection.cursor() as cursor:
        cursor.execute("ANALYZE")
    use = random.Random(1)
    text = "meter,gas_day,quantity,unit\n" + "".join(
        f"M{n},2025-01-{day:02},{use.randrange(20_000) / 10},dk\n"
        for n in range(AGREEMENTS)
        for day in range(1, 32)
    )

    def floor():
        ids, at = dict(Meter.objects.values_list("number", "pk")), AT.isoformat()
        lines = csv.reader(io.StringIO(text))
        next(lines)
        copy_rows(
            DayRead,
            ["meter_id", "gas_day", "quantity", "unit", "estimated", "midnight", "recorded_at", "sent_by"],
            (
                (ids[meter], date.fromisoformat(day), Decimal(quantity), unit, False, False, at, "")
                for meter, day, quantity, unit in lines
            ),
        )

    runs = [(timed(floor), timed(lambda: load("reads", text, AT))) for _ in range(3)]
    least, whole = map(median, zip(*runs, strict=True))
    print(f"\ncsv and COPY {least:.1f} s, load {whole:.1f} s, {whole / least:.1f} times")
