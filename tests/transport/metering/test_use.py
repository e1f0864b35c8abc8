from decimal import Decimal

import pytest

from tests.factories import central, day, make_agreement
from tests.transport.metering.reads import daily, dials, dk, heating_value, intervals, reason, send, span
from transport.agreements.models import Meter, ReceiptPoint, Terms
from transport.metering.queries import period_use_by_month, use_by_day, use_by_hour, use_by_meter
from transport.metering.rows import DialRow, PeriodRow
from transport.metering.units import altitude_factor

pytestmark = pytest.mark.django_db


def volume_meter(factor="0.9102", **more):
    agreement = make_agreement(meter={"altitude_factor": factor}, **more)
    heating_value("2024-12-01", 1022)
    return agreement


@pytest.mark.parametrize(
    ("quantity", "unit", "expected"),
    [
        ("12.35", "DTH", "12.4"),
        ("12.34", "mmbtu", "12.3"),
        ("1234.5", "therm", "123.5"),
        ("29307.107", "kWh", "100.0"),
        ("84", "Mcf", "78.1"),  # 84 × 0.9102 × 1.022 = 78.139
        ("840", "Ccf", "78.1"),
        ("84000", "cf", "78.1"),
    ],
)
def test_units(quantity, unit, expected):
    agreement = volume_meter()
    send(daily("2025-01-10", [quantity], unit))
    assert dk(agreement, "2025-01-10") == [expected]


def test_the_altitude_factor_is_sales_base_pressure_over_the_standard():
    assert altitude_factor(Decimal("14.4175")) == 1


def test_a_day_is_summed_before_it_is_rounded():
    agreement = make_agreement()
    send(intervals("2025-01-10 09:00", ["0.04"] * 24))
    assert dk(agreement, "2025-01-10") == ["1.0"]


@pytest.mark.parametrize(("gas_day", "hours"), [("2025-03-08", 23), ("2025-11-01", 25)])
def test_a_clock_change_day_needs_every_one_of_its_hours(gas_day, hours):
    agreement = make_agreement()
    rows = intervals(f"{gas_day} 09:00", [1] * (hours + 1))
    send(rows[1:])
    assert reason(agreement, gas_day) == f"1 of its {hours} hours has no read"
    send(rows[:1])
    assert dk(agreement, gas_day) == [f"{hours}.0"]


def test_a_day_outranks_hours_and_complete_hours_outrank_a_dial():
    agreement = make_agreement()
    send(dials("2025-01-10", [100, 130]) + intervals("2025-01-10 09:00", [1] * 23))
    assert dk(agreement, "2025-01-10") == ["30.0"]
    send(intervals("2025-01-11 08:00", ["0.25"] * 4, minutes=15))
    assert dk(agreement, "2025-01-10") == ["24.0"]
    send(daily("2025-01-10", [50]))
    assert dk(agreement, "2025-01-10") == ["50.0"]


def test_a_missing_factor_is_named_and_never_taken_as_one():
    agreement = make_agreement()
    send(daily("2025-01-10", [100], "Mcf"))
    assert "no altitude factor" in reason(agreement, "2025-01-10")
    Meter.objects.update(altitude_factor="0.9")
    heating_value("2025-01-11", 1100)
    assert reason(agreement, "2025-01-10") == "Pierre has no heating value dated on or before it"
    heating_value("2025-01-10", 1000)
    assert dk(agreement, "2025-01-10") == ["90.0"]
    Terms.objects.update(receipt_point=None)
    assert "no receipt point" in reason(agreement, "2025-01-10")
    assert reason(agreement, "2025-01-09") == "no read has arrived"


def test_corrected_factors_change_the_days_that_they_cover():
    agreement = volume_meter("1")
    send(daily("2025-01-10", [100, 100, 100], "Mcf"))
    heating_value("2025-01-11", 1100)
    assert dk(agreement, "2025-01-10", "2025-01-12") == ["102.2", "110.0", "110.0"]
    heating_value("2025-01-11", 1050)
    assert dk(agreement, "2025-01-12") == ["105.0"]
    Terms.objects.update(receipt_point=ReceiptPoint.objects.create(name="Huron"))
    heating_value("2025-01-01", 990, "Huron")
    assert dk(agreement, "2025-01-12") == ["99.0"]


def test_an_uncorrected_volume_follows_boyle_and_charles():
    agreement = volume_meter("0.9")  # 12.9445 psia of atmosphere
    cold = {"temperature_f": Decimal(40)}
    send(daily("2025-01-10", [100], "Mcf", pressure_psig=Decimal(10), **cold))
    send(daily("2025-01-11", [100], "Mcf", pressure_psig=Decimal(20), **cold))
    send(
        daily(
            "2025-01-12",
            [100],
            "Mcf",
            pressure_psig=Decimal(20),
            supercompressibility=Decimal("1.004"),
            **cold,
        )
    )
    # 100 × 22.9445 ÷ 14.73 × 519.67 ÷ 499.67 × 1.022 = 165.57; with 32.9445 and 1.004 it is 238.68.
    assert dk(agreement, "2025-01-10", "2025-01-12") == ["165.6", None, "238.7"]
    assert "supercompressibility" in reason(agreement, "2025-01-11")


def test_days_outside_an_agreement_are_the_meters_alone():
    first = make_agreement(start="2025-01-10", end="2025-01-10")
    second = make_agreement("A2", start="2025-01-12", meter={"number": "M-A1"})
    send(daily("2025-01-09", [1, 2, 3, 4]))
    assert dk(first, "2025-01-09", "2025-01-12") == [None, "2.0", None, None]
    assert dk(second, "2025-01-09", "2025-01-12") == [None, None, None, "4.0"]
    meter = Meter.objects.get().pk
    assert [use.dk for use in use_by_meter([meter], span("2025-01-01", "2025-01-31"))[meter].values()] == [
        1,
        2,
        3,
        4,
    ]


@pytest.mark.parametrize("flags", [False, True])
def test_every_sort_of_read_fills_its_gap_between_daily_ones(flags):
    agreement, plain = volume_meter("1"), make_agreement("A2")
    send(daily("2025-01-09", [5]) + daily("2025-01-14", [7]) + daily("2025-01-12", [100], "Mcf"))
    send(intervals("2025-01-10 09:00", [1] * 24) + dials("2025-01-11", [100, 130]))
    days = span("2025-01-09", "2025-01-15")
    by_agreement = use_by_day([agreement.pk, plain.pk], days, flags=flags)
    meter = Meter.objects.get(number="M-A1").pk
    for found in (by_agreement[agreement.pk], use_by_meter([meter], days, flags=flags)[meter]):
        read = [(when.day, str(use.dk)) for when, use in found.items()]
        assert read == [(9, "5.0"), (10, "24.0"), (11, "30.0"), (12, "102.2"), (14, "7.0")]
    assert by_agreement[plain.pk] == {}


def test_only_complete_hours_are_given():
    agreement = make_agreement()
    send(intervals("2025-01-10 09:00", [1, 2, 3, 4, 5, None, 7, 8], "therm", minutes=15))
    send(
        [DialRow("M-A1", central(f"2025-01-10 {hour}:00"), Decimal(hour * 3), "dk") for hour in (11, 12, 14)]
    )
    hours = use_by_hour([agreement.pk], central("2025-01-10 09:00"), central("2025-01-10 15:00"))
    assert hours == {agreement.pk: {central("2025-01-10 09:00"): 1, central("2025-01-10 11:00"): 3}}


def period(begin, end, quantity, unit="dk", **more):
    return PeriodRow("M-A1", day(begin), day(end), Decimal(quantity), unit, **more)


def shares(agreement, month):
    return [part.dk for part in period_use_by_month([agreement.pk], day(month))[agreement.pk]]


def test_a_period_is_converted_on_its_last_day_and_shared_by_days():
    agreement = volume_meter("1", tariff="SD-70")
    heating_value("2025-02-10", 1001)
    send([period("2025-01-12", "2025-02-10", 100, "Mcf")])
    # 100.1 dk over 20 and 10 days: 66.73 and 33.37.
    assert shares(agreement, "2025-01-01") + shares(agreement, "2025-02-01") == [
        Decimal("66.7"),
        Decimal("33.4"),
    ]


def test_supercompressibility_is_waived_on_a_small_hand_billed_month():
    agreement = volume_meter("0.9", tariff="SD-70")
    high = {"pressure_psig": Decimal(20), "temperature_f": Decimal(60)}
    send(
        [
            period("2025-01-01", "2025-01-31", 100, "Mcf", **high),
            period("2025-02-01", "2025-02-28", 110, "Mcf", **high),
        ]
    )
    assert shares(agreement, "2025-01-01") == [Decimal("228.6")]  # 100 × 32.9445 ÷ 14.73 × 1.022
    assert shares(agreement, "2025-02-01") == [None]  # 251.4


def test_queries_do_not_grow_with_agreements(django_assert_max_num_queries):
    agreements = [make_agreement(f"A{n}", meter={"altitude_factor": 1}) for n in range(15)]
    heating_value("2025-01-01", 1000)
    with django_assert_max_num_queries(20):
        send([row for n in range(15) for row in daily("2025-01-10", [n, n], "Mcf", f"M-A{n}")])
    with django_assert_max_num_queries(14):
        use = use_by_day([each.pk for each in agreements], span("2025-01-01", "2025-01-31"))
    assert [use[each.pk][day("2025-01-11")].dk for each in agreements] == list(range(15))
