from decimal import Decimal

import pytest

from billing.prices.coverage import prices_of_months
from billing.prices.models import Price
from billing.prices.operations import PriceRow, record_prices, withdraw_price
from billing.prices.queries import quotes_of_month
from tests.billing.statements.months import AFTER, FEBRUARY, JANUARY, price
from tests.factories import SYSTEM, day, make_agreement
from transport.changes.models import Change
from transport.refusals import Refusal

pytestmark = pytest.mark.django_db


def weekly(series, *values):
    rows = [
        PriceRow(series, JANUARY.replace(day=3 + 7 * n), Decimal(value)) for n, value in enumerate(values)
    ]
    return record_prices(SYSTEM, AFTER, rows)


def test_a_changed_price_supersedes_and_an_equal_one_does_not():
    outcomes = [price("sd-wacog", "3.5"), price("SD WACOG", "3.50"), price("sd_wacog", "3.6")]
    assert [(one.added, one.unchanged, one.corrected) for one in outcomes] == [
        (1, 0, 0),
        (0, 1, 0),
        (0, 0, 1),
    ]
    assert list(Price.objects.order_by("pk").values_list("price", "superseded_at")) == [
        (Decimal("3.5"), AFTER),
        (Decimal("3.6"), None),
    ]
    assert Change.objects.filter(cause__contains="sd-wacog").count() == 2


def test_two_values_for_one_date_store_nothing():
    rows = [PriceRow("sd-fuel", JANUARY, Decimal(value)) for value in ("0.01", "0.01", "0.02")]
    with pytest.raises(Refusal) as refusal:
        record_prices(SYSTEM, AFTER, rows)
    assert [(one.index, one.field) for one in refusal.value.problems] == [(2, "price")]
    assert not Price.objects.exists()


def test_negative_outlying_and_misnamed_prices_are_stored_with_a_warning():
    outcome = weekly("cig-weekly", "3.1", "-0.2", "3.3", "34", "3.2")
    assert (outcome.added, [one.index for one in outcome.warnings]) == (5, [1, 3])
    assert "Did you mean sd-wacog?" in price("sd-wacogg", "3").warnings[0].message


def test_a_price_reaches_only_the_months_that_can_use_it():
    price("sd-fuel", "0.02", "2025-06-01")
    price("sd-fuel", "0.01", "2025-01-15")
    assert Change.objects.values_list("first", "last").latest("pk") == (JANUARY, day("2025-06-30"))


def test_a_month_reads_no_further_back_than_it_must():
    for date in ("2023-05-01", "2024-03-01", "2025-01-20", "2025-02-01"):
        price("sd-fuel", "0.01", date)
    assert [str(quote.date) for quote in quotes_of_month(["sd-fuel"], JANUARY)["sd-fuel"]] == [
        "2024-03-01",
        "2025-01-20",
    ]


def test_each_month_says_what_it_lacks():
    make_agreement(tariff="ND-81")
    (
        weekly("ventura-weekly", "4", "4", "4", "4"),
        weekly("cig-weekly", "3", "3", "3", "3.1"),
        price("nd-wacog", "3"),
    )
    for series in ("nd-70-basic", "nd-70-delivery", "nd-70-cost-of-gas"):
        price(series, "1")
    january, february = prices_of_months([JANUARY, FEBRUARY], day("2025-03-01"))
    assert (january.lacking, january.cash_outs[0].index.price) == ([], Decimal("3.5125"))
    assert {name for one in february.lacking for name in one.series} == {
        "nd-wacog",
        "ventura-weekly",
        "cig-weekly",
    }
    withdraw_price(SYSTEM, AFTER, Price.objects.filter(series="cig-weekly").latest("date").pk)
    assert "cig-weekly has 3" in prices_of_months([JANUARY], day("2025-03-01"))[0].lacking[0].message
