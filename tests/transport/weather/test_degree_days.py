from decimal import Decimal

import pytest

from tests.factories import central, day, make_agreement
from tests.portal.files.loading import load
from transport.changes.models import Change
from transport.gas_day import Span
from transport.refusals import Refusal
from transport.weather.queries import degree_days_by_day, weather_of_month

pytestmark = pytest.mark.django_db
AT, FEBRUARY = central("2025-03-02 10:00"), day("2025-02-01")


def station(days, high=30, low=11):
    rows = "".join(f"Pierre,2025-02-{date:02},{high},{low},40\n" for date in days)
    return load("weather", f"community,date,high,low,normal\n{rows}", AT)


def february():
    known = weather_of_month(["PIERRE"], FEBRUARY)["pierre"]
    return known.normal, known.actual


def test_daily_weather_counts_only_once_the_month_is_complete():
    station(range(1, 28))
    assert february() == (None, None)
    station([28], high=80, low=60)
    assert february() == (28 * 40, 27 * Decimal("44.5"))
    days = degree_days_by_day(["pierre"], Span(day("2025-02-27"), day("2025-03-01")))
    assert days == {"pierre": {day("2025-02-27"): Decimal("44.5"), day("2025-02-28"): 0}}


def test_a_monthly_figure_outranks_the_days_and_marks_its_community():
    inside = make_agreement("A1", community="pierre")
    make_agreement("A2", community="Huron")
    station(range(1, 29))
    load("degree-days", "community,month,normal,actual\nPierre,2025-02,1100,1050\n", AT)
    assert february() == (1100, 1050)
    assert set(Change.objects.filter(cause__contains="degree").values_list("agreement", flat=True)) == {
        inside.pk
    }


def test_a_high_below_its_low_is_refused():
    with pytest.raises(Refusal, match="below the low"):
        station([1], high=10, low=20)


def test_a_community_that_misses_an_agreements_by_its_punctuation_is_warned_of_once():
    make_agreement(community="Ft. Pierre")
    names = ["Ft Pierre", "ft. pierre", "Ft Pierre", "Pierre"]
    rows = "".join(f"{name},2025-0{month},1000,900\n" for month, name in enumerate(names, 1))
    (warning,) = load(
        "degree-days", f"community,month,normal,actual\n{rows}", central("2025-06-01 10:00")
    ).warnings
    assert warning.message.startswith("“Ft Pierre” does not count for the agreements in “Ft. Pierre”.")
