"""Two months worked by hand from SD-81: part days, overlapping orders, a dispute and a correction."""

from decimal import Decimal as D

import pytest

from billing.issued.disputes import open_dispute
from billing.issued.models import Statement
from billing.ledger.queries import balance
from tests.billing.closing.closed import LATER, issue
from tests.billing.ledger.accounts import pay, posted
from tests.billing.statements.months import AFTER, FEBRUARY, JANUARY, priced, read
from tests.factories import SYSTEM, central
from tests.transport.curtailments import making
from tests.transport.metering.reads import intervals, send
from transport.curtailments.findings import set_pipeline_penalty
from transport.curtailments.operations import cancel_order

pytestmark = pytest.mark.django_db


def test_a_plant_that_burns_10_dk_an_hour_through_two_orders():
    plant, end = making.flowing(dk=240), central("2025-02-02 09:00")
    cold = making.issue(120, central("2025-01-31 02:20"), until_at=end)
    leak = making.issue(72, central("2025-02-01 21:00"), until_at=end)
    send(intervals("2025-01-30 09:00", [10] * 72), AFTER), read(plant, JANUARY, [240] * 29)
    set_pipeline_penalty(SYSTEM, AFTER, cold.pk, "A1", D(10_000))
    priced(), issue()
    open_dispute(SYSTEM, AFTER, 1, "We were shut.", gas_day=JANUARY, amount=D(500))
    pay(plant, "2025-02-20", 13_000)
    read(plant, "2025-02-02", [240] * 27, LATER), priced(FEBRUARY), issue(FEBRUARY, LATER)
    cancel_order(SYSTEM, LATER, leak.pk, "Given for the wrong point"), issue(FEBRUARY, LATER)

    assert list(Statement.objects.order_by("number").values_list("total", flat=True)) == [
        # 30 dk over from 3 a.m., then 120. 150 + 7,290 × 0.388 + 150 × 6.302 + the pipeline's 10,000
        D("13923.82"),
        # February 1 is the second order's: 60 + 96 dk over. 150 + 6,564 × 0.388 + 156 × (6.302 + 50)
        D("11479.94"),
        # Now it is the first's: 120 dk over. 150 + 6,600 × 0.388 + 120 × 6.302 + 270 × 50 − 10,000
        D("6967.04"),
    ]
    assert posted("late-charge") == ["4.24"]  # 1% of 923.82 − 500
    assert balance(plant.customer_id) == D("7895.10")
