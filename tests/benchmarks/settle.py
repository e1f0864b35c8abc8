"""Settling a month, against fetching its inputs, one Decimal pass over the days, and COPY of as many rows."""

import json
from collections import defaultdict

from django.db import transaction
from django.db.models import TextField
from django.db.models.functions import Cast, Length

from billing.statements.models import Draft, DraftLine
from billing.statements.operations import settle_month
from billing.statements.runs import BATCH_SIZE
from tests.benchmarks import utility
from tests.benchmarks.months import assert_settled, unsettle, unsettled_month
from tests.benchmarks.timing import best, execute, peak_megabytes, timed
from tests.factories import SYSTEM
from transport.balancing.storing import LINE, copying
from transport.batches import collector_paused
from transport.chunks import batched
from transport.gas_day import Span, month_span
from transport.quantities import TENTH, ZERO
from transport.tables import copy_rows

OURS = "agreement_id = ANY(%(ids)s) AND superseded_at IS NULL"
IN_MONTH = "gas_day BETWEEN %(first)s AND %(last)s"
TERMS = f"SELECT agreement_id, meter_id, coalesce(firm_daily_dk, 0) FROM transport_terms WHERE {OURS}"
RECEIPTS = f"SELECT agreement_id, gas_day, dk FROM transport_receipt WHERE {OURS} AND {IN_MONTH}"
READS = f"""SELECT meter_id, gas_day, quantity FROM transport_dayread
    WHERE meter_id = ANY(%(meters)s) AND superseded_at IS NULL AND {IN_MONTH}"""
NOMINATIONS = """SELECT agreement_id, begin, "end", dk FROM transport_nomination
    WHERE agreement_id = ANY(%(ids)s) AND "end" >= %(first)s AND begin <= %(last)s ORDER BY arrived_at"""


def balances(span, ids):
    asked = {"ids": ids, "first": span.first, "last": span.last}
    terms = execute(TERMS, asked)
    reads = {(meter, day): dk for meter, day, dk in execute(READS, asked | {"meters": [t[1] for t in terms]})}
    receipts = {(pk, day): dk for pk, day, dk in execute(RECEIPTS, asked)}
    nominations = defaultdict(dict)
    for pk, begin, end, dk in execute(NOMINATIONS, asked):
        nominations[pk].update(dict.fromkeys(Span(begin, end), dk))
    days, rows = list(span), []
    for pk, meter, firm in terms:
        to_date, nominated = ZERO, nominations[pk]
        for day in days:
            used, asked_for, received = reads[meter, day].quantize(TENTH), nominated[day], receipts[pk, day]
            burn = used - firm
            imbalance = received - burn
            to_date += imbalance
            rows.append((
                pk, day, used, firm, burn, asked_for, asked_for, received, False, ZERO, ZERO, burn, ZERO,
                imbalance, imbalance, to_date, ZERO, False, False, None, "", None,
            ))  # fmt: skip
    return rows


@collector_paused()
def floor(month, ids, drafts, lines):
    """In batches of the same size, into the same tables."""
    for batch in batched(ids, BATCH_SIZE):
        with transaction.atomic():
            text = "".join([LINE % row for row in balances(month_span(month), batch)])
            with copying() as copy:
                copy.write(text)
    with transaction.atomic():
        for model, (all_keys, row) in ((Draft, drafts), (DraftLine, lines)):
            copy_rows(model, list(row), (tuple((row | keys).values()) for keys in all_keys))


def typical(rows, length):
    """The row of median length, which the floor writes over and over without working it out."""
    fields = [field.attname for field in rows.model._meta.concrete_fields]
    row = rows.order_by(length).values(*fields)[rows.count() // 2]
    return {name: json.dumps(cell) if isinstance(cell, dict | list) else cell for name, cell in row.items()}


def run(size):
    month = unsettled_month(size)

    def settle():
        settle_month(SYSTEM, utility.after(month), month)

    first, again = [timed(settle)], [timed(settle)]
    megabytes = peak_megabytes()
    assert_settled(month, size)
    drafts, lines = Draft.objects.filter(month=month), DraftLine.objects.filter(draft__month=month)
    ids = list(drafts.order_by("agreement").values_list("agreement", flat=True))
    copies = (
        (
            list(drafts.values("id", "agreement_id")),
            typical(drafts, Length(Cast("explanation", TextField()))),
        ),
        (list(lines.values("draft_id", "position")), typical(lines, Length("working"))),
    )
    floors = []
    for work in (floor, settle, floor, settle, floor):
        unsettle(month)
        if work is floor:
            floors.append(timed(lambda: floor(month, ids, *copies)))
        else:
            first.append(timed(settle))
            again.append(timed(settle))
    unsettle(month)
    return {"floor": best(floors), "job": best(first), "again": best(again), "megabytes": megabytes}
