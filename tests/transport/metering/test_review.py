from dataclasses import replace
from decimal import Decimal

import pytest

from tests.factories import SYSTEM, central, day, make_agreement
from tests.transport.metering.reads import NOW, daily, dk, flags, heating_value, intervals, send, span
from tests.transport.metering.test_use import period
from transport.metering import doubts
from transport.metering.models import Method
from transport.metering.queries import DayUse, use_by_day
from transport.metering.review import accept_day, estimate_days, proposal_for, withdraw_estimate
from transport.refusals import Refusal

pytestmark = pytest.mark.django_db


def review_queue(at, days):
    """What the sweep stores must be what is worked out without it, and must not outlive a change."""
    found = doubts.review_queue(at, days)
    while doubts.screen_batch(at):
        pass
    assert doubts.review_queue(at, days) == found
    return found


@pytest.fixture
def agreement():
    return make_agreement(max_daily_dk=1000, meter={"altitude_factor": 1})


def use(agreement, gas_day):
    return use_by_day([agreement.pk], span(gas_day))[agreement.pk].get(day(gas_day))


def estimate(agreement, first, last=None, method=Method.SIMILAR_PERIODS, note="No other meter.", **figures):
    figures = {name: Decimal(value) for name, value in figures.items()}
    return estimate_days(SYSTEM, NOW, agreement.pk, span(first, last), method, note=note, **figures)


@pytest.mark.parametrize(
    ("last_days", "why"),
    [
        ([300], None),
        ([301], "a spike"),
        ([900, 100, 900], "a spike"),
        ([0, 0, 0], "zeros"),
        ([1001], "maximum"),
    ],
)
def test_a_suspicious_day_counts_and_is_flagged(agreement, last_days, why):
    send(daily("2025-01-01", [100] * (20 - len(last_days)) + last_days))
    assert use(agreement, "2025-01-20") == DayUse(last_days[-1], flagged=bool(why))
    assert why is None or why in flags(agreement, "2025-01-20")["2025-01-20"]


def test_a_plant_that_stops_each_weekend_is_not_flagged(agreement):
    send(daily("2025-01-06", [100, 100, 100, 100, 100, 0, 0] * 4))
    assert flags(agreement, "2025-01-13", "2025-02-02") == {}


def test_hours_published_as_zero_count_and_are_flagged(agreement):
    send(intervals("2025-01-01 09:00", [5] * 24 * 6 + [5] * 16 + [0] * 8))
    assert use(agreement, "2025-01-07") == DayUse(80, flagged=True)


def test_an_acceptance_holds_only_for_the_figure_that_was_seen(agreement):
    send(daily("2025-01-10", [1500]))
    with pytest.raises(Refusal, match="has changed"):
        accept_day(SYSTEM, NOW, agreement.pk, day("2025-01-10"), Decimal(1200))
    accept_day(SYSTEM, NOW, agreement.pk, day("2025-01-10"), Decimal(1500))
    assert not use(agreement, "2025-01-10").flagged
    send(daily("2025-01-10", [1600]))
    assert use(agreement, "2025-01-10").flagged


def test_the_queue_joins_a_gap_and_waits_for_what_is_not_due(agreement):
    make_agreement("HOME", "SD-60")
    make_agreement("SHOP", "SD-70")
    send(daily("2025-01-01", [100, None, None, 2000]) + intervals("2025-01-05 09:00", [1] * 22))
    send([replace(period("2025-01-01", "2025-01-03", 9, "Ccf"), meter="M-SHOP")])
    queue = review_queue(central("2025-01-07 10:59"), span("2025-01-01", "2025-01-31"))
    assert [(it.agreement, it.first.day, it.last.day, it.reason) for it in queue] == [
        ("A1", 5, 5, "2 of its 24 hours have no read"),
        ("A1", 2, 3, "no read has arrived"),
        ("SHOP", 1, 3, "the meter reads volume and has no altitude factor"),
        ("A1", 4, 4, "use is above the contract maximum of 1,000.0 dk"),
    ]


def test_the_proposal_is_the_same_weekday_and_keeps_the_hours_that_were_read(agreement):
    send(daily("2025-01-06", [100, *[200] * 6, 140, *[200] * 6]))
    assert proposal_for(agreement, day("2025-01-20")).dk == 120
    send(intervals("2025-01-20 09:00", [10] * 18))
    assert estimate(agreement, "2025-01-20") == {day("2025-01-20"): 210}  # 180 and a quarter of 120
    assert use(agreement, "2025-01-20") == DayUse(210, estimated=True)


@pytest.mark.parametrize(
    ("how", "field"),
    [
        ({"method": Method.CUSTOMER_METER, "dk": 5, "error_percent": "-2.1"}, "error_percent"),
        ({"method": Method.CUSTOMER_METER, "dk": 5}, "error_percent"),
        ({"method": Method.KNOWN_ERROR, "error_percent": 5}, "dk"),
        ({"method": Method.KNOWN_ERROR, "dk": 5, "error_percent": -100}, "error_percent"),
        ({"method": Method.SIMILAR_PERIODS}, "dk"),
        ({"method": Method.OPERATING_RECORDS, "dk": 5, "note": " "}, "note"),
    ],
)
def test_each_method_asks_for_what_it_needs(agreement, how, field):
    with pytest.raises(Refusal) as refusal:
        estimate(agreement, "2025-01-10", **how)
    assert refusal.value.problems[0].field == field


def test_a_known_error_corrects_the_read_until_a_later_one_comes(agreement):
    send(daily("2025-01-10", [105]))
    estimate(agreement, "2025-01-10", method=Method.KNOWN_ERROR, error_percent=5)
    send(daily("2025-01-10", [105]))
    assert use(agreement, "2025-01-10") == DayUse(100, estimated=True)
    send(daily("2025-01-10", [99]))
    assert use(agreement, "2025-01-10") == DayUse(99)


def test_an_estimate_gives_way_only_to_a_day_that_counts(agreement):
    estimate(agreement, "2025-01-10", method=Method.CUSTOMER_METER, dk=50, error_percent=2, note="")
    send(daily("2025-01-10", [60], "Mcf"))
    assert use(agreement, "2025-01-10") == DayUse(50, estimated=True)
    heating_value("2025-01-01", 1000)
    assert use(agreement, "2025-01-10") == DayUse(60)


def test_a_run_of_estimates_leaves_sound_days_alone(agreement):
    send(daily("2025-01-11", [7]))
    estimate(agreement, "2025-01-10", "2025-01-13", Method.OPERATING_RECORDS, dk=5)
    withdraw_estimate(SYSTEM, NOW, agreement.pk, day("2025-01-13"))
    assert dk(agreement, "2025-01-10", "2025-01-13") == ["5.0", "7.0", "5.0", None]
