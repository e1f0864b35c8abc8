from decimal import Decimal

import pytest

from portal.pages.kit.charts import Chart, Gauge, Series
from portal.pages.kit.charts.series import axis
from portal.templatetags import figures
from tests.factories import central, day
from transport.tariffs.queries import tariff_book


@pytest.mark.parametrize(
    ("show", "value", "text"),
    [
        (figures.dk, "1234", "1,234.0"),
        (figures.dk, "0.125", "0.125"),
        (figures.dk, "257.203571", "257.2"),
        (figures.dollars, "-1234.505", "−$1,234.51"),
        (figures.dollars, "-0.001", "$0.00"),
        (figures.price, "3.500000", "$3.500"),
        (figures.price, "3.123456", "$3.123456"),
        (figures.percent, "12.45", "12.5%"),
        (figures.imbalance, "-12", "used 12.0 dk more than delivered"),
        (figures.imbalance, "12", "delivered 12.0 dk more than used"),
        (figures.imbalance, "0", "in balance"),
    ],
)
def test_figures_read_plainly_and_missing_is_not_zero(show, value, text):
    assert show(Decimal(value)) == text
    assert show(None) == "—"


def test_times_say_their_zone():
    assert figures.when(central("2025-07-01 23:30")) == "Jul 1, 2025, 11:30 p.m. CT"


@pytest.mark.parametrize(
    ("imbalance", "base", "across", "price"),
    [
        ("0", 1000, 50, None),
        ("50", 1000, 60, "100%"),
        ("50.1", 1000, 60.02, "85%"),
        ("-75", 1000, 35, "115%"),
        ("-9000", 1000, 1, "150%"),
        ("10", 0, 99, "50%"),
        ("0", 0, 50, None),
    ],
)
def test_the_gauge_marks_the_tariffs_tier(db, imbalance, base, across, price):
    tiers = tariff_book().version("ND-81", day("2025-01-01")).cash_out
    drawn = Gauge(tiers, Decimal(imbalance), Decimal(base)).context()
    assert drawn["marker"] == across
    assert next((band["price"] for band in drawn["bands"] if band["here"]), None) == price


def test_an_axis_takes_in_zero_and_every_value():
    assert axis(810, 1190) == [0, 500, 1000, 1500]
    assert axis(-3, 4) == [-4, -2, 0, 2, 4]
    assert axis(0, 0) == [0, 1]


def test_a_missing_value_is_a_gap_in_a_chart():
    series = [Series("Bars", [4, None, 2]), Series("Steps", [4, None, 2], "step")]
    bars, steps = Chart("Use", ["a", "b", "c"], series).context()["marks"]
    assert bars["path"].count("M") == 2
    assert steps["path"] == "M0 0.0 1 0.0M2 90.0 3 90.0"
