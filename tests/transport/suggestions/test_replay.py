import csv
from decimal import Decimal
from io import StringIO

import pytest
from django.core.management import call_command

from tests.factories import SYSTEM, central, day, make_agreement
from tests.transport.suggestions.making import LATER, days, nominate, read
from transport.suggestions.weather import ForecastWeatherRow, record_forecast_weather
from transport.weather.operations import WeatherRow, record_weather

pytestmark = pytest.mark.django_db


def exported():
    out = StringIO()
    call_command("export", "suggestions", "--month", "2025-03", stdout=out)
    rows = csv.DictReader(StringIO(out.getvalue().lstrip("\ufeff")))
    return [(row["gas_day"], Decimal(row["dk"])) for row in rows]


def cold(one):
    return 20 + one.toordinal() ** 2 % 13


def weather(first, last, degrees):
    rows = [WeatherRow("Pierre", one, *[Decimal(65 - degrees(one))] * 2) for one in days(first, last)]
    record_weather(SYSTEM, LATER, rows)


@pytest.fixture
def heated():
    make_agreement(tariff="SD-82", start="2025-03-01", community="Pierre")
    read("A1", "2025-01-01", "2025-04-10", lambda one: 100 + 10 * cold(one))
    weather("2025-01-01", "2025-04-10", cold)


def test_later_reads_and_weather_change_no_earlier_suggestion(heated):
    before = exported()
    read("A1", "2025-03-15", "2025-04-10", lambda one: one.day * 100)
    weather("2025-03-15", "2025-04-10", lambda one: 70)
    after = exported()
    # March 15 ends at 9:00 on the 16th, so the first suggestion that can know it is the 17th's.
    assert after[:16] == before[:16]
    assert after[16] != before[16]


def test_a_weather_forecast_counts_only_if_it_had_been_loaded_by_then(heated):
    before = exported()
    for loaded, one in (("2025-03-09 11:31", "2025-03-10"), ("2025-03-19 11:29", "2025-03-20")):
        row = ForecastWeatherRow("Pierre", day(one), Decimal(0), Decimal(0))
        record_forecast_weather(SYSTEM, central(loaded), [row])
    after = exported()
    assert after[:10] == before[:10]
    assert after[19][1] > before[19][1] + 300


def test_it_ignores_what_was_really_nominated_and_ends_in_the_band(heated):
    before = exported()
    nominate("A1", "2025-03-01", "2025-03-31", 4000)
    assert exported() == before
    used = sum(100 + 10 * cold(one) for one in days("2025-03-01", "2025-03-31"))
    assert abs(sum(dk for _, dk in before) - used) < used / 50


def test_a_meter_with_no_history_gets_the_least_nomination_and_catches_up():
    make_agreement(tariff="SD-82", start="2025-03-05", end="2025-03-28")
    make_agreement("SALES", "SD-71")
    read("A1", "2025-03-05", "2025-03-28", 100)
    rows = exported()
    assert [one for one, _ in rows] == [str(one) for one in days("2025-03-05", "2025-03-28")]
    assert [dk for _, dk in rows[:2]] == [Decimal("0.1")] * 2
    assert sum(dk for _, dk in rows) == 2400
