from collections import Counter
from datetime import date
from decimal import Decimal as D

import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.factories import central
from transport.balancing.rules import Limit
from transport.curtailments.board import Status, status_of
from transport.curtailments.limits import DayLimit, Window, excess_on_hours, hourly_rates
from transport.curtailments.rules import Standing, cut, expected_use, give_back
from transport.gas_day import CENTRAL, HOUR

tenths = st.integers(0, 5000).map(lambda n: D(n) / 10)
shortfalls = st.integers(0, 20000).map(lambda n: D(n) / 10)


@st.composite
def standings(draw):
    found = []
    for n in range(draw(st.integers(0, 8))):
        priority = draw(st.integers(2, 5))
        rate = draw(st.sampled_from([D("0.05"), D("0.1"), D("0.10")])) if priority > 3 else None
        ordinary, marked = draw(tenths), draw(st.just(D(0)) | tenths)
        found.append(Standing(f"A{n}", priority, rate, ordinary + marked, marked))
    return found


def totals(shares):
    found = Counter()
    for share in shares:
        found[share.agreement] += share.dk
    return dict(found)


@given(standings(), shortfalls)
def test_cuts_plus_unmet_equal_the_shortfall(found, shortfall):
    shares, unmet = cut(found, shortfall)
    assert sum(share.dk for share in shares) + unmet == shortfall
    assert unmet == max(0, shortfall - sum(one.flowing_dk for one in found))
    assert all(totals(shares).get(one.agreement, 0) <= one.flowing_dk for one in found)


@given(standings(), shortfalls)
def test_nobody_is_cut_while_a_lower_priority_still_flows(found, shortfall):
    taken = totals(cut(found, shortfall)[0])
    for one in found:
        if taken.get(one.agreement, 0) > one.imbalance_dk:
            for other in found:
                cheaper = other.priority == one.priority and one.rate and other.rate < one.rate
                owed = other.flowing_dk if other.priority > one.priority or cheaper else other.imbalance_dk
                assert taken.get(other.agreement, 0) >= owed


@given(standings(), shortfalls, st.randoms())
def test_the_order_of_the_input_does_not_matter(found, shortfall, random):
    assert cut(random.sample(found, len(found)), shortfall) == cut(found, shortfall)


def test_equal_remainders_go_to_the_first_number():
    equals = [Standing(name, 2, None, D(100)) for name in "CBA"]
    assert totals(cut(equals, D(100))[0]) == {"A": D("33.4"), "B": D("33.3"), "C": D("33.3")}


def test_service_returns_to_the_highest_priority_first():
    held = [
        Standing("small", 2, None, D(80), cut_dk=D(30), imbalance_cut_dk=D(10)),
        Standing("dearer", 5, D("0.15"), D(0), cut_dk=D(100)),
        Standing("cheaper", 5, D("0.10"), D(0), cut_dk=D(100)),
    ]
    assert totals(give_back(held, D(70))) == {"small": 20, "dearer": 50}


def test_expected_use_is_the_last_seven_days_less_firm_gas():
    assert expected_use([D(n) for n in (900, 10, 20, 30, 40, 50, 60, 71)], D(15)) == D("25.1")
    assert expected_use([D(10)], D(15)) == 0


def window(order, allowed, start, end=None):
    return Window(order, D(allowed), central(start), end and central(end))


def excess(day, burn):
    return Limit.of(day, D(0)).excess(D(burn))


def limit(windows, day=date(2025, 1, 17), **judged):
    order, rates = hourly_rates(windows, day, CENTRAL)
    return DayLimit(order, 1, day, None, CENTRAL.start(day), rates, **judged)


def test_a_day_belongs_to_the_lowest_allowance_and_ties_to_the_first_name():
    windows = [window(name, dk, "2025-01-10 09:00") for name, dk in (("C", 40), ("A", 80), ("B", 40))]
    day = limit(windows)
    assert (day.order, day.allowed_dk, day.part_day) == ("B", 40, False)
    assert (day.scheduled(D(200)), day.scheduled(D(30)), excess(day, 55)) == (40, 30, 15)


def test_a_part_day_counts_only_its_whole_hours():
    day = limit([window("A", 120, "2025-01-18 02:20")])
    assert (day.hours, day.allowed_dk) == (6, 30)  # 3 to 9 a.m. at 5 dk an hour
    assert day.scheduled(D(240)) == 18 * 10 + 30
    assert hourly_rates([window("A", 0, "2025-01-18 08:20")], date(2025, 1, 17), CENTRAL) is None


def test_an_hour_in_which_the_order_deepens_keeps_the_looser_limit():
    day = limit(
        [window("A", 240, "2025-01-17 09:00", "2025-01-17 20:30"), window("A", 0, "2025-01-17 20:30")]
    )
    assert (day.hours, day.allowed_dk, day.part_day) == (24, 120, True)


@pytest.mark.parametrize(("day", "hours"), [(date(2025, 3, 8), 23), (date(2025, 11, 1), 25)])
def test_a_day_with_a_clock_change_spreads_its_allowance_over_its_own_hours(day, hours):
    last_hour = Window("A", D(hours * 2), CENTRAL.end(day) - HOUR, None)
    assert limit([last_hour], day).allowed_dk == 2
    assert limit([window("A", 80, "2025-01-01 09:00")], day).allowed_dk == 80


def test_hours_are_netted_less_firm_gas_but_not_across_a_deeper_cut():
    first = central("2025-01-18 03:00")
    hours = [first + n * HOUR for n in range(4)]
    rates = dict(zip(hours, map(D, (240, 240, 0, 0)), strict=True))
    used = dict(zip(hours, map(D, (15, 0, 4, 0)), strict=True))
    assert excess_on_hours(rates, used, D(24), 24) == 2  # 15 of 22 allowed, then 4 of 2
    del used[hours[1]]
    assert excess_on_hours(rates, used, D(24), 24) is None


def test_a_part_day_is_undecided_until_judged_and_never_exceeds_the_days_burn():
    windows = [window("A", 0, "2025-01-18 03:00")]
    assert excess(limit(windows), 50) is None
    assert excess(limit(windows), 0) == 0
    assert excess(limit(windows, excess_dk=D(80)), 50) == 50


@pytest.mark.parametrize(
    ("now", "hour", "burn", "status"),
    [
        ("03:00", None, None, Status.COMING),
        ("06:10", None, None, Status.UNKNOWN),
        ("05:10", "04:00", 0, Status.UNKNOWN),  # that hour began before the order
        ("06:10", "05:00", 120, Status.WITHIN),
        ("06:10", "05:00", 121, Status.OVER),
        ("07:40", "06:00", 100, Status.UNKNOWN),  # it kept the old limit, and the new one is not read yet
        ("07:40", "06:00", 130, Status.OVER),
        ("12:00", "11:00", 500, Status.RESTORED),
    ],
)
def test_the_board_calls_a_site_complying_only_on_evidence(now, hour, burn, status):
    windows = [
        window("A", 120, "2025-01-18 04:20", "2025-01-18 07:30"),
        window("A", 60, "2025-01-18 07:30", "2025-01-18 12:00"),
    ]
    assert (
        status_of(windows, central(f"2025-01-18 {now}"), hour and central(f"2025-01-18 {hour}"), burn)
        == status
    )
