"""The grid's figures. It is Tuesday 2025-01-14, before 11:30, so Wednesday is due in South Dakota."""

from decimal import Decimal

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from billing.statements.operations import settle_month
from portal.api.routes.grid import GridSerializer, GridStandingSerializer
from portal.desk.grid import Choice, grid, grid_standings, grid_suggestions
from tests.benchmarks.utility import load_rows
from tests.factories import LONG_AGO, SYSTEM, central, day, make_agreement, make_appointment, make_user
from tests.transport.nominations.making import ask, nominate
from transport.curtailments.loading import OrderRow, record_orders
from transport.gas_day import Span
from transport.metering.operations import record_reads
from transport.metering.rows import DayRow
from transport.nominations.confirmations import ConfirmationRow, record_confirmations
from transport.nominations.operations import submit_nominations
from transport.refusals import Refusal

pytestmark = pytest.mark.django_db

NOW = central("2025-01-14 10:15")


@pytest.fixture
def agent():
    return make_user("agent", "Prairie").actor()


def read(numbers, first, last, dk):
    days = Span(day(first), day(last))
    record_reads(
        SYSTEM, NOW, [DayRow(f"M-{number}", one, Decimal(dk), "dk") for number in numbers for one in days]
    )


def curtail(number, gas_day, allowed):
    record_orders(SYSTEM, NOW, [OrderRow("Cold", number, day(gas_day), day(gas_day), Decimal(allowed))])


def cells(found, row=0):
    days = [one["gas_day"] for one in found["days"]]
    return dict(zip(days, found["results"][row]["days"], strict=True))


def test_a_row_shows_its_days_recent_use_and_imbalance(agent):
    nominate(make_agreement(agent="Prairie"), "2025-01-01", "2025-01-16", 100, imbalance_dk=10)
    read(["A1"], "2025-01-01", "2025-01-13", 125)
    record_confirmations(SYSTEM, NOW, [ConfirmationRow("Pierre", day("2025-01-15"), Decimal(96))])
    curtail("A1", "2025-01-16", 40)
    settle_month(SYSTEM, NOW, day("2025-01-01"))

    found = grid(agent, NOW, Choice())
    GridSerializer(data=found | {"next": None}).is_valid(raise_exception=True)
    (row,), by_day = found["results"], cells(found)
    (standing,) = grid_standings(agent, NOW, Choice())
    GridStandingSerializer(data=standing).is_valid(raise_exception=True)
    assert (standing["recent_use"]["average_dk"], standing["recent_use"]["last_day"]) == (
        "125.0",
        "2025-01-13",
    )
    assert standing["imbalance"]["dk"] == "-325.0"  # 13 days, each 25 dk short
    assert row["week_before"]["2025-01-13"] == "90.0"
    assert [(cell["state"], cell["due"], cell["dk"]) for cell in by_day.values()][:4] == [
        ("closed", False, "100.0"),
        ("open", True, "100.0"),
        ("open", False, "100.0"),
        ("open", False, None),
    ]
    assert (by_day["2025-01-15"]["confirmed_dk"], by_day["2025-01-15"]["imbalance_dk"]) == ("96.0", "10.0")
    assert by_day["2025-01-16"]["curtailment"]["allowed_dk"] == "40.0"
    assert [one["gas_day"] for one in found["days"] if one["holiday"]] == ["2025-01-20"]


def test_each_state_has_its_own_deadlines(agent):
    make_agreement("N1", "ND-81", agent="Prairie")
    make_agreement("S1", agent="Prairie")
    found = grid(agent, NOW, Choice())
    assert [(due["cycle"], due["closes_at"], due["begin"]) for due in found["deadlines"]] == [
        ("Daily", central("2025-01-14 11:30").isoformat(), "2025-01-15"),
        ("Timely", central("2025-01-14 13:00").isoformat(), "2025-01-15"),
    ]
    assert [cells(found, row)["2025-01-14"]["state"] for row in (0, 1)] == ["intraday", "closed"]


def test_a_new_agent_sees_nothing_earlier_and_nobody_elses_points(agent):
    agreement = make_agreement()
    make_agreement("B1", agent="Other")
    make_appointment(agreement, "Prairie", start="2025-01-16")
    nominate(agreement, "2025-01-01", "2025-01-15", 100)
    read(["A1"], "2025-01-01", "2025-01-13", 125)
    (row,) = grid(agent, NOW, Choice())["results"]
    assert row["week_before"] == {}
    settle_month(SYSTEM, NOW, day("2025-01-01"))
    assert grid_standings(agent, NOW, Choice()) == [
        {"agreement": "A1", "recent_use": None, "imbalance": None}
    ]
    assert [cell is not None for cell in row["days"][:3]] == [False, False, True]
    assert {(it.agreement, it.suggestion.dk) for it in grid_suggestions(agent, NOW, Choice())} == {
        ("A1", None)
    }


@pytest.mark.parametrize(
    ("choice", "numbers"),
    [
        (Choice(search="mill a"), ["A2"]),
        (Choice(receipt_point="huron"), ["A3"]),
        (Choice(gaps=True), ["A2", "A3"]),
        (Choice(offset=1, limit=1), ["A2"]),
    ],
)
def test_choosing_points(agent, choice, numbers):
    nominate(make_agreement(agent="Prairie"), "2025-01-01", "2025-01-31", 100)
    make_agreement("A2", agent="Prairie", customer="Flour Mill")
    make_agreement("A3", agent="Prairie", point="Huron")
    assert [row["agreement"] for row in grid(agent, NOW, choice)["results"]] == numbers
    assert sorted({it.agreement for it in grid_suggestions(agent, NOW, choice)}) == numbers


@pytest.mark.parametrize(("end", "cause"), [("2025-01-13", "before the first"), ("2025-03-17", "at most 62")])
def test_days_that_cannot_be_shown_are_refused(agent, end, cause):
    with pytest.raises(Refusal, match=cause):
        grid(agent, NOW, Choice(end=day(end)))


def test_200_points_take_no_more_queries_than_two(agent):
    def add(numbers):
        rows = [
            (
                number,
                number,
                ("SD-81", "ND-81")[at % 2],
                f"M-{number}",
                "2025-01-01",
                "Pierre",
                500,
                "Prairie",
            )
            for at, number in enumerate(numbers)
        ]
        load_rows(
            "agreements", "agreement,customer,tariff,meter,start,receipt_point,max_daily_dk,agent", rows, NOW
        )
        submit_nominations(agent, LONG_AGO, [ask(it, "2025-01-01", "2025-01-16", 100) for it in numbers])
        read(numbers, "2025-01-13", "2025-01-13", 90)
        curtail(numbers[0], "2025-01-16", 40)

    def queries(points):
        with CaptureQueriesContext(connection) as made:
            assert len(grid(agent, NOW, Choice())["results"]) == points
            assert len({it.agreement for it in grid_suggestions(agent, NOW, Choice())}) == points
        return len(made)

    add(["A", "B"])
    few = queries(2)
    add([f"P{n}" for n in range(198)])
    assert queries(200) <= few
