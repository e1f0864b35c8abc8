"""SD-81: $150 a month, $0.378 a dk; overtake at 100% to 5% of use and 110% to 10%."""

from decimal import Decimal

import pytest
from django.db import connection, transaction
from django.test.utils import CaptureQueriesContext
from hypothesis import given, settings
from hypothesis import strategies as st

from billing.charges.engine import price_month
from billing.statements import drafting
from billing.statements.contents import Contents
from billing.statements.gathering import gather_inputs
from billing.statements.models import Draft, DraftLine
from billing.statements.operations import settle_month
from billing.statements.options import BALANCING_TOLERANCE
from billing.statements.queries import blocked_in_run
from tests.billing.statements.months import (
    AFTER,
    FEBRUARY,
    JANUARY,
    amounts,
    draft,
    pipeline_charge,
    price,
    priced,
    read,
    served,
    settle,
    sweep,
)
from tests.factories import SYSTEM, central, day, make_agreement, make_user
from tests.transport.metering.reads import intervals, send
from tests.transport.nominations.making import nominate
from transport.agreements.models import Agreement
from transport.balancing.models import DailyBalance
from transport.balancing.queries import month_to_date
from transport.curtailments.loading import OrderRow, record_orders
from transport.metering.rows import PeriodRow
from transport.options.operations import set_options
from transport.refusals import Forbidden, Refusal

pytestmark = pytest.mark.django_db


def stored():
    tables = (
        Draft.objects.order_by("pk"),
        DraftLine.objects.order_by("pk"),
        DailyBalance.objects.order_by("pk"),
    )
    return [list(rows.values_list()) for rows in tables]


def test_a_month_is_drafted_with_its_days():
    agreement = served(used=110)
    priced()
    settle()
    # Use 3,410 and receipts 3,100: 170.5 dk at $4.00 and 139.5 dk at $4.40.
    assert amounts(agreement) == {
        "basic": "150.00",
        "transport": "1288.98",
        "fuel": "34.10",
        "overtake": "1295.80",
    }
    month = draft(agreement)
    assert (month.status, month.total, month.imbalance, month.tier) == ("ready", Decimal("2768.88"), -310, 2)
    days = Contents.of_draft(month).days
    assert [(one.imbalance, one.as_scheduled) for one in days] == [(-10, True)] * 31
    assert (
        days[-1].to_date
        == month_to_date(SYSTEM, [agreement.pk], JANUARY)[agreement.pk].position.imbalance
        == -310
    )


def test_a_stored_draft_shows_what_a_fresh_calculation_does():
    agreement = served(used=130, tariff="EXAMPLE-DAILY")
    priced()
    for date in range(1, 32, 5):
        price("example-daily-index", "4", f"2025-01-{date:02}")
    pipeline_charge(100)
    settle()
    inputs = gather_inputs([agreement.pk], JANUARY, AFTER)[agreement.pk]
    fresh, kept = Contents.of(agreement.pk, inputs, price_month(inputs)), Contents.of_draft(draft(agreement))
    assert (list(fresh.lines), fresh.total, fresh.explanation) == (kept.lines, kept.total, kept.explanation)
    # 13 dk are tolerated, then 13 dk at $4.40 and 4 dk at $5.00.
    assert (
        [one.cash_out for one in fresh.days] == [one.cash_out for one in kept.days] == [Decimal("77.20")] * 31
    )


def test_a_missing_read_or_price_blocks_only_those_who_need_it():
    balanced, short, unread = served("A1"), served("A2", used=110), served("A3", days=30)
    price("sd-fuel", "0.01")
    blocked = [(row.agreement, row.blocker.message) for row in blocked_in_run(settle())]
    assert blocked == [
        ("A2", "sd-wacog has no price dated in 2025-01."),
        ("A2", "ventura-monthly has no price dated in 2025-01."),
        ("A3", "There is no read for 2025-01-31."),
    ]
    assert draft(balanced).total == Decimal("1352.80")
    assert (draft(short).total, amounts(short), amounts(unread)) == (None, {}, {})


def test_an_incomplete_day_is_named_with_its_cause():
    served(days=30)
    priced()
    send(intervals("2025-01-31 09:00", [4] * 22), AFTER)
    (row,) = blocked_in_run(settle())
    assert "2025-01-31 does not count, because 2 of its 24 hours have no read" in row.blocker.message


def test_a_billing_period_that_cannot_be_converted_is_named_with_its_cause():
    make_agreement("R1", "SD-60", meter={"altitude_factor": Decimal(1)})
    send([PeriodRow("M-R1", JANUARY, day("2025-01-31"), Decimal(100), "Ccf")], AFTER)
    assert "because Pierre has no heating value" in blocked_in_run(settle())[0].blocker.message


def test_a_running_month_is_an_estimate_at_the_latest_known_prices():
    at = central("2025-02-11 08:59")
    agreement = served(used=104, days=40, at=at)
    priced()
    settle(FEBRUARY, at)
    month = draft(agreement, FEBRUARY)
    assert (month.status, month.last_day, month.cash_out) == ("estimate", day("2025-02-09"), 36 * 4)
    assert month.lines.get(charge="overtake").estimated


def test_a_meter_read_by_period_does_not_block_the_running_month():
    home = make_agreement("R1", "SD-60", point=None, max_daily_dk=None, community="Pierre")
    price("sd-60-cost-of-gas", "5")
    price("sd-conservation", "0.01")
    at = central("2025-01-20 10:00")
    assert blocked_in_run(settle(at=at)) == []
    send([PeriodRow("M-R1", JANUARY, day("2025-01-15"), Decimal(10), "dk")], at)
    sweep(at)
    assert (draft(home).last_day, amounts(home)["gas"]) == (day("2025-01-15"), "50.00")
    assert "2025-01-16 to 2025-01-31" in blocked_in_run(settle())[0].blocker.message


def test_a_draft_goes_with_its_days_of_service():
    agreement = served()
    priced()
    settle()
    Agreement.objects.update(start=FEBRUARY)
    settle()
    assert stored() == [[], [], []]
    assert not agreement.drafts.exists()


def test_an_order_across_two_months_bills_the_pipelines_penalty_once():
    at = central("2025-03-03 10:00")
    agreement = served(days=59, at=at)
    priced(), priced(FEBRUARY)
    record_orders(
        SYSTEM, at, [OrderRow("COLD", "A1", day("2025-01-31"), FEBRUARY, Decimal(80), Decimal(1500))]
    )
    settle(JANUARY, at), settle(FEBRUARY, at)
    # 20 dk over on each day: $1,500 is the greater in January, and 40 dk × $50 by February.
    assert [amounts(agreement, month)["curtailment-penalty"] for month in (JANUARY, FEBRUARY)] == [
        "1500.00",
        "500.00",
    ]
    read(agreement, "2025-01-31", [80], at)
    sweep(at)
    assert "curtailment-penalty" not in amounts(agreement)
    assert amounts(agreement, FEBRUARY)["curtailment-penalty"] == "1500.00"


def test_the_balancing_charge_starts_once_its_tolerance_is_set():
    agreement = served(used=110)
    priced()
    settle()
    set_options(SYSTEM, AFTER, {BALANCING_TOLERANCE: "5"})
    sweep()
    assert (amounts(agreement)["overtake"], amounts(agreement)["balancing"]) == ("1240.00", "41.85")


def test_one_agreements_fault_does_not_stop_the_rest(monkeypatch, caplog):
    agreements = [served(f"A{n}") for n in range(1, 6)]
    priced()
    monkeypatch.setattr(
        drafting, "price_month", lambda inputs: 1 / 0 if inputs.agreement == "A4" else price_month(inputs)
    )
    assert [row.agreement for row in blocked_in_run(settle())] == ["A4"]
    assert [draft(one).status for one in agreements] == ["ready", "ready", "ready", "failed", "ready"]
    assert "ZeroDivisionError" in caplog.text


def test_only_staff_settle_and_only_a_month_that_has_begun():
    with pytest.raises(Forbidden):
        settle_month(make_user("customer").actor(), AFTER, JANUARY)
    with pytest.raises(Refusal, match="March 2025 has not begun"):
        settle(day("2025-03-01"))


def test_queries_do_not_grow_with_the_agreements():
    def queries():
        with CaptureQueriesContext(connection) as captured:
            settle()
        return len(captured)

    served("A0", used=110, community="Pierre")
    priced()
    pipeline_charge(100)
    few = queries()
    for n in range(1, 12):
        served(f"A{n}", used=110, community=f"Town {n}")
    pipeline_charge(100, "2025-01-09")
    assert queries() <= few


@settings(max_examples=8)
@given(
    st.lists(st.tuples(st.integers(1, 6), st.none() | st.integers(0, 300)), min_size=1, max_size=6),
    st.integers(0, 200),
)
def test_settling_twice_changes_nothing_and_step_by_step_equals_all_at_once(corrections, nominated):
    with transaction.atomic():
        agreement = make_agreement(end="2025-01-06", firm_daily_dk=Decimal(20))
        priced(), price("sd-conservation", "0.02")
        nominate(agreement, JANUARY, "2025-01-06", nominated)
        read(agreement, JANUARY, [10, 15, 20])
        settle()
        for date, used in corrections:
            read(agreement, f"2025-01-{date:02}", [used])
            sweep()
        step_by_step = stored()
        settle()
        assert stored() == step_by_step
        assert all(one.received - one.transported == one.imbalance for one in DailyBalance.objects.all())
        transaction.set_rollback(True)
