"""A January of agreements, reads and prices, through the real operations."""

from collections import defaultdict
from decimal import Decimal

from billing.adjustments.pipeline_charges import PipelineChargeRow, record_pipeline_charges
from billing.prices.operations import PriceRow, record_prices
from billing.statements.models import Batch, Draft
from billing.statements.operations import settle_month
from billing.statements.runs import settle_batch, start_changes
from tests.factories import SYSTEM, central, day, make_agreement
from tests.transport.metering.reads import daily, send
from tests.transport.nominations.making import nominate

JANUARY = day("2025-01-01")
FEBRUARY = day("2025-02-01")
AFTER = central("2025-02-03 10:00")
PRICES = {"sd-wacog": "3.00", "ventura-monthly": "4.00", "sd-fuel": "0.01", "sd-70-cost-of-gas": "5.00"}


def price(series, value, date=JANUARY, at=AFTER):
    return record_prices(SYSTEM, at, [PriceRow(series, day(date), Decimal(value))])


def priced(month=JANUARY, at=AFTER):
    record_prices(SYSTEM, at, [PriceRow(series, month, Decimal(value)) for series, value in PRICES.items()])


def read(agreement, first, quantities, at=AFTER):
    return send(daily(first, quantities, meter=f"M-{agreement}"), at)


def served(number="A1", used=100, nominated=100, days=31, at=AFTER, **terms):
    """On SD-81 from January 1, with the same nomination and read every day."""
    agreement = make_agreement(number, **terms)
    nominate(agreement, JANUARY, "2025-03-31", nominated)
    read(agreement, JANUARY, [used] * days, at)
    return agreement


def pipeline_charge(amount, gas_day="2025-01-05", at=AFTER, **more):
    fields = {"reference": "INV-1", "receipt_point": "Pierre", "kind": "daily-imbalance", "direction": "over"}
    row = PipelineChargeRow(gas_day=day(gas_day), amount=Decimal(amount), **fields | more)
    return record_pipeline_charges(SYSTEM, at, [row])


def settle(month=JANUARY, at=AFTER):
    return settle_month(SYSTEM, at, month)


def work_off(at=AFTER):
    for batch_id in Batch.objects.filter(done_at=None).order_by("pk").values_list("pk", flat=True):
        settle_batch(batch_id, at)


def sweep(at=AFTER):
    run = start_changes(at)
    work_off(at)
    return run


def draft(agreement, month=JANUARY):
    return Draft.objects.get(agreement=agreement, month=month)


def amounts(agreement, month=JANUARY):
    found = defaultdict(Decimal)
    for line in draft(agreement, month).lines.all():
        found[line.charge] += line.amount
    return {charge: str(amount) for charge, amount in found.items()}
