from datetime import timedelta
from decimal import Decimal

import pytest

from billing.charges.engine import price_month
from billing.outlook.ahead import Scenario, outlooks, what_if
from billing.outlook.hindsight import hindsight
from billing.outlook.rounds import advance_round
from billing.prices.models import Price
from billing.statements.gathering import gather_inputs
from billing.statements.models import Run
from tests.factories import LONG_AGO, SYSTEM, central, day, make_agreement, make_appointment, make_user
from tests.transport.suggestions.making import LATER, MORNING, nominate, read, steady
from transport.notices.models import Notice
from transport.refusals import Refusal
from transport.suggestions import points
from transport.suggestions.models import KeptForecast

pytestmark = pytest.mark.django_db


def prices(month):
    for series, price in (("sd-wacog", 3), ("ventura-monthly", 4)):
        Price.objects.create(series=series, date=month, price=price, recorded_at=LONG_AGO)


@pytest.fixture
def short():
    """It nominates 900 dk a day through March, and uses 1,000. Only February has prices."""
    prices("2025-02-01")
    return steady(through="2025-03-31")


def outlook(agreement, actor=SYSTEM):
    return outlooks(actor, MORNING, [agreement.pk])[agreement.pk]


def run_round(at):
    while advance_round(at):
        pass


def alerts():
    return list(Notice.objects.filter(kind="imbalance.projected").order_by("pk"))


def test_the_month_is_priced_at_the_latest_prices_as_an_estimate(short):
    bill = outlook(short).bill
    # 3,100 dk short of 31,000: 1,550 at $4.00 and 1,550 at $4.40.
    assert (bill.position.imbalance, bill.position.tier) == (-3100, 2)
    assert (bill.cash_out, bill.tier_cost, bill.estimate) == (13020, 620, True)


def test_an_estimated_price_never_reaches_the_statement(short):
    outlook(short)
    read("A1", "2025-03-11", "2025-03-31", 1000)
    assert price_month(gather_inputs([short.pk], day("2025-03-01"), LATER)[short.pk]).cash_out is None


def test_days_not_yet_nominated_are_taken_to_balance_and_a_missing_price_is_not_zero():
    bill = outlook(steady()).bill
    assert (bill.position.imbalance, bill.cash_out, bill.tier_cost) == (-1100, None, None)


def test_the_range_is_wider_where_nominations_are_fixed():
    spreads = []
    for number, through in (("A1", "2025-03-11"), ("A2", "2025-03-31")):
        agreement = steady(number, through=through)
        read(number, "2025-02-01", "2025-03-10", lambda one: 950 + one.toordinal() ** 2 % 101)
        spreads.append(outlook(agreement).expected.projected.spread)
    assert 0 < spreads[0] < spreads[1] / 4


def test_a_new_agent_sees_only_its_own_days(short):
    make_appointment(short, "New Agent", start="2025-03-08")
    found = outlook(short, make_user("agent", "New Agent").actor())
    assert (found.bill.position.imbalance, found.expected.whole_month) == (-2400, False)


@pytest.mark.parametrize(
    ("scenario", "imbalance", "cash_out"),
    [
        (Scenario(), -3100, 13020),
        (Scenario(take_suggestions=True), 0, 0),
        (Scenario(price=Decimal(10)), -3100, 32550),
        (Scenario(use_percent=Decimal(90)), -1000, 4000),
        (Scenario(nominations={day("2025-03-20"): Decimal(4100)}), 100, -300),
        (Scenario(uses={day("2025-03-11"): Decimal(0)}), -2100, 8640),
    ],
)
def test_what_if(short, scenario, imbalance, cash_out):
    bill = what_if(outlook(short), scenario)
    assert (bill.position.imbalance, bill.cash_out) == (imbalance, cash_out)


def test_what_if_cannot_change_the_past_or_pass_the_maximum(short):
    nominations = {day("2025-03-11"): Decimal(1), day("2025-03-12"): Decimal(5001)}
    with pytest.raises(Refusal) as refusal:
        what_if(outlook(short), Scenario(nominations, {day("2025-03-10"): Decimal(1)}))
    assert [problem.field for problem in refusal.value.problems] == ["nominations", "nominations", "uses"]


def test_hindsight_prices_the_month_both_ways(short):
    read("A1", "2025-01-01", "2025-01-31", 1000)
    found = hindsight(SYSTEM, MORNING, [short.pk], day("2025-02-01"))[short.pk]
    # 2,800 dk short of 28,000, of which 1,400 at $0.40 above the price.
    assert (found.actual.tier_cost, found.suggested.tier_cost, found.difference) == (560, 0, 560)


def test_hindsight_is_for_ended_months_served_in_full(short):
    make_appointment(short, "New Agent", start="2025-02-10")
    assert hindsight(make_user("agent", "New Agent").actor(), MORNING, [short.pk], day("2025-02-01")) == {}
    assert hindsight(SYSTEM, MORNING, [short.pk], day("2025-03-01")) == {}


def test_an_alert_goes_once_and_again_only_for_a_further_tier(short):
    run_round(MORNING)
    run_round(central("2025-03-12 10:00"))
    (alert,) = alerts()
    assert alert.subject == "A1 is heading for an imbalance above 5% to 10% in March"
    assert "$620.00" in alert.body
    for dk, today in ((500, 13), (800, 14)):
        nominate("A1", "2025-03-15", "2025-03-31", dk)
        run_round(central(f"2025-03-{today} 10:00"))
    assert [it.data["tier"] for it in alerts()] == [2, 5]


def test_no_alert_goes_inside_the_band():
    steady()
    run_round(MORNING)
    assert (KeptForecast.objects.count(), alerts()) == (1, [])


def test_an_agents_alert_holds_only_its_own_days(short):
    make_appointment(short, "Old Shipper", "shipper")
    make_appointment(short, "New Agent", start="2025-03-08", shares_history=True)
    run_round(MORNING)
    assert [it.data["imbalance_dk"] for it in alerts()] == ["-3100.0", "-3100.0", "-2400.0"]


def test_the_nights_round_waits_for_settlement(short):
    at = central("2025-03-11 03:20")
    run = Run.objects.create(kind="nightly", night="2025-03-11", months=[], started_by="", started_at=at)
    run_round(at)
    assert not KeptForecast.objects.exists()
    Run.objects.filter(pk=run.pk).update(finished_at=at)
    run_round(at)
    assert KeptForecast.objects.get().made_at == at


@pytest.mark.parametrize("most_made_now", [300, 0])
def test_forecast_against_nominated_by_point(short, monkeypatch, most_made_now):
    steady("A2", firm_daily_dk=300)
    make_agreement("NEW")
    nominate("NEW", "2025-03-12", "2025-03-12", 50)
    run_round(MORNING)
    monkeypatch.setattr(points, "MOST_MADE_NOW", most_made_now)
    tomorrow = points.forecast_by_point(SYSTEM, MORNING).days[1]
    assert tomorrow == points.PointDay("Pierre", day("2025-03-12"), 3, 1700, 950, -800, 1, 1)


@pytest.mark.parametrize(("most_made_now", "minutes", "nominated"), [(0, 5, 900), (0, 6, 950), (300, 1, 950)])
def test_a_large_utilitys_points_are_kept_for_five_minutes(
    short, monkeypatch, most_made_now, minutes, nominated
):
    monkeypatch.setattr(points, "MOST_MADE_NOW", most_made_now)
    run_round(MORNING)
    points.keep_point_days(MORNING)
    nominate("A1", "2025-03-12", "2025-03-12", 950)
    at = MORNING + timedelta(minutes=minutes)
    found = points.forecast_by_point(SYSTEM, at)
    assert (found.days[1].forecast_dk, found.days[1].nominated_dk) == (1000, nominated)
    assert found.added_up_at == (MORNING if nominated == 900 else at)
