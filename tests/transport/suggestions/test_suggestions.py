from decimal import Decimal

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from tests.factories import LONG_AGO, SYSTEM, central, day, make_agreement, make_appointment, make_user
from tests.transport.suggestions.making import MORNING, days, nominate, read, steady
from transport.agreements.models import Appointment
from transport.curtailments.loading import OrderRow, record_orders
from transport.metering.models import Outage
from transport.options.models import OptionValue
from transport.suggestions import prospects as prospects_module
from transport.suggestions.prospects import prospects
from transport.suggestions.queries import suggestions
from transport.suggestions.weather import ForecastWeatherRow, record_forecast_weather
from transport.weather.operations import WeatherRow, record_weather
from transport.weather.queries import degree_days_by_day

pytestmark = pytest.mark.django_db


def advice(agreement, at=MORNING, actor=SYSTEM):
    return list(suggestions(actor, at, [agreement.pk]))


def first(agreement, at=MORNING, actor=SYSTEM):
    return advice(agreement, at, actor)[0].suggestion


def curtail(first_day, last_day, allowed):
    row = OrderRow("Cold", "A1", day(first_day), day(last_day), Decimal(allowed))
    record_orders(SYSTEM, MORNING, [row])


def test_the_shortfall_is_spread_over_the_days_left_and_counts_the_unread_day():
    found = advice(steady())
    # Ten days read and one unread, each 100 dk short, over the twenty days from March 12.
    assert found[0].suggestion[:5] == (day("2025-03-12"), 1055, 1000, 0, 55)
    assert found[0].reason == "Forecast 1,000 dk, plus 55 dk toward 1,100 dk used more than delivered."
    assert sum(it.suggestion.dk for it in found) == 20 * 1000 + 1100


def test_a_surplus_is_drawn_down_and_is_not_gas_to_clear_an_imbalance():
    found = first(steady(nominated=1100))
    assert (found.dk, found.correction_dk, found.imbalance_dk) == (945, -55, 0)


def test_the_bound_widens_in_the_last_days_and_is_a_setting():
    agreement = steady(nominated=100)
    assert [it.suggestion.dk for it in advice(agreement)][12:14] == [1250, 1950]
    OptionValue.objects.create(key="correction-percent", text="10")
    assert first(agreement).dk == 1100


def test_it_aims_at_the_agreements_last_day():
    assert first(steady(end="2025-03-21")).dk == 1110


def test_a_new_month_starts_from_zero():
    agreement = steady(through="2025-03-31")
    read("A1", "2025-03-11", "2025-03-30", 1000)
    assert first(agreement, central("2025-03-31 10:00"))[:2] == (day("2025-04-01"), 1000)


def test_firm_gas_is_not_nominated():
    found = first(steady(nominated=700, firm_daily_dk=300))
    assert (found.dk, found.forecast_dk, found.firm_dk) == (700, 1000, 300)


def test_the_maximum_holds():
    found = first(steady(max_daily_dk=1020))
    assert (found.dk, found.correction_dk, found.held) == (1020, 20, "maximum")


def test_a_curtailment_holds_and_its_days_do_not_lower_the_forecast():
    agreement = steady(nominated=1000)
    curtail("2025-03-08", "2025-03-12", 200)
    read("A1", "2025-03-08", "2025-03-10", 200)
    assert [it.suggestion.dk for it in advice(agreement)][:2] == [200, 1000]


def test_a_suspended_day_gets_nothing():
    agreement = steady()
    dates = {"remedy_by": "2025-03-01", "suspended_from": "2025-03-12"}
    Outage.objects.create(agreement=agreement, warned_at=LONG_AGO, reason="No telemetry", **dates)
    assert {it.suggestion.dk for it in advice(agreement)} == {0}


def test_it_is_never_zero_while_use_is_expected():
    found = advice(steady(nominated=5000))
    assert min(it.suggestion.dk for it in found) == Decimal("0.1")


def test_a_meter_with_no_reads_gets_no_figure():
    found = advice(make_agreement())[0]
    assert (found.suggestion.dk, found.rough) == (None, True)
    assert "no recent read" in found.reason


def test_sales_service_has_no_suggestions():
    assert advice(make_agreement(tariff="SD-71")) == []


def test_a_day_with_only_intraday_cycles_left_keeps_its_nomination():
    agreement = steady(tariff="ND-82")
    assert first(agreement).gas_day == day("2025-03-12")


def test_an_agent_learns_nothing_of_use_before_its_appointment_unless_it_is_shared():
    agreement = steady()
    make_appointment(agreement, "New Agent", start="2025-03-11")
    agent = make_user("agent", "New Agent").actor()
    prospects(SYSTEM, MORNING, [agreement.pk], keep=True)
    found = advice(agreement, actor=agent)[0]
    assert (found.suggestion.forecast_dk, found.suggestion.imbalance_before) == (None, 0)
    Appointment.objects.update(shares_history=True)
    # Its own one day is short by 100 dk. The ten before are another's business.
    assert first(agreement, actor=agent)[1:6] == (1005, 1000, 0, 5, -100)


def test_an_agent_is_not_given_a_kept_forecast_that_saw_more_than_it_may():
    agreement = make_agreement(start="2024-11-01")
    read("A1", "2024-11-01", "2025-01-31", lambda one: 0 if one.weekday() == 2 else 1000)
    read("A1", "2025-02-01", "2025-03-10", lambda one: 1000)
    make_appointment(agreement, "New Agent", start="2025-02-01")
    prospects(SYSTEM, MORNING, [agreement.pk], keep=True)
    found = prospects(make_user("agent", "New Agent").actor(), MORNING, [agreement.pk])
    assert found[agreement.pk].forecast.days_read == 38


def test_history_from_before_the_agreement_counts_unless_it_was_another_customers():
    agreement = make_agreement(start="2025-03-12")
    read("A1", "2025-02-01", "2025-03-10", 400)
    assert first(agreement).dk == 400
    make_agreement("OLD", start="2025-01-01", end="2025-03-11", meter={"number": "M-A1"})
    assert first(agreement).dk is None


def test_a_kept_forecast_is_used_until_a_read_arrives_and_a_nomination_counts_at_once(monkeypatch):
    agreement = steady()
    prospects(SYSTEM, MORNING, [agreement.pk], keep=True)
    with monkeypatch.context() as patch:
        patch.delattr(prospects_module, "forecast_use")
        assert first(agreement).dk == 1055
        nominate("A1", "2025-03-11", "2025-03-11", 1900)
        assert first(agreement).dk == 1005
    read("A1", "2025-03-10", "2025-03-10", 1500)
    assert first(agreement).forecast_dk > 1100


def test_last_nights_forecast_is_not_used_after_the_gas_day_turns():
    agreement = steady()
    read("A1", "2025-03-10", "2025-03-10", 1500)
    prospects(SYSTEM, central("2025-03-11 03:30"), [agreement.pk], keep=True)
    assert first(agreement, central("2025-03-11 08:00")).forecast_dk == 1000
    assert first(agreement).forecast_dk > 1100


def test_a_weather_forecast_moves_the_suggestion_and_never_counts_as_measured():
    agreement = make_agreement(start="2025-02-01", community="Pierre")
    degrees = {one: 20 + one.toordinal() * 7 % 11 for one in days("2025-02-01", "2025-03-10")}
    read("A1", "2025-02-01", "2025-03-10", lambda one: 100 + 10 * degrees[one])
    rows = [WeatherRow("Pierre", one, Decimal(65 - hdd), Decimal(65 - hdd)) for one, hdd in degrees.items()]
    record_weather(SYSTEM, MORNING, rows)
    prospects(SYSTEM, MORNING, [agreement.pk], keep=True)
    cold = ForecastWeatherRow("pierre", day("2025-03-12"), Decimal(10), Decimal(0))
    record_forecast_weather(SYSTEM, MORNING, [cold])
    found = advice(agreement)[0]
    assert abs(found.suggestion.forecast_dk - 700) < 35
    assert "more for cold" in found.reason
    assert degree_days_by_day(["Pierre"], days("2025-03-12", "2025-03-12")) == {}


def test_more_agreements_take_no_more_queries():
    ids = [steady(f"A{n}").pk for n in range(4)]
    counts = []
    for some in (ids[:1], ids):
        with CaptureQueriesContext(connection) as queries:
            list(suggestions(SYSTEM, MORNING, some))
        counts.append(len(queries))
    assert counts[0] == counts[1]
