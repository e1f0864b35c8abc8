from dataclasses import replace
from datetime import date
from decimal import Decimal

import pytest

from tests.factories import SYSTEM, central, day, make_user
from transport.agreements.models import Agreement, Appointment, Meter, NegotiatedRate, Terms
from transport.agreements.operations import change_term, create_agreement, record_agreements
from transport.agreements.rates import RateRow, record_negotiated_rates, withdraw_negotiated_rate
from transport.agreements.rules import AgreementRow
from transport.audit.models import AuditEntry
from transport.changes.models import Change
from transport.parties.models import Organization
from transport.refusals import Forbidden, Refusal
from transport.tables import IN_FORCE

pytestmark = pytest.mark.django_db
AT = central("2025-06-01 10:00")
ROW = AgreementRow(
    "A1",
    "Foundry",
    "SD-81",
    "M1",
    date(2025, 1, 1),
    receipt_point="Pierre",
    max_daily_dk=Decimal(500),
    agent="Prairie",
)


def record(*changes):
    rows = [
        replace(
            ROW, **{name: day(value) if name in ("start", "end") else value for name, value in one.items()}
        )
        for one in changes
    ]
    return record_agreements(SYSTEM, AT, rows)


def refused(*changes):
    with pytest.raises(Refusal) as caught:
        record(*changes)
    return [(problem.index, problem.field) for problem in caught.value.problems]


def maxima():
    rows = Terms.objects.filter(IN_FORCE).order_by("start")
    return [(str(row.start), row.end and str(row.end), row.max_daily_dk) for row in rows]


def agents():
    return [
        (str(row.start), row.organization.name)
        for row in Appointment.objects.filter(IN_FORCE).order_by("start")
    ]


def test_names_create_their_records_once_in_any_letter_case():
    outcome = record(
        {},
        {
            "agreement": "A2",
            "meter": "M2",
            "customer": "FOUNDRY",
            "tariff": "sd-81",
            "receipt_point": "pierre",
        },
    )
    assert outcome.added == 2
    assert sorted(Organization.objects.values_list("name", flat=True)) == ["Foundry", "Prairie"]
    assert {row.receipt_point.name for row in Terms.objects.all()} == {"Pierre"}


def test_the_same_row_again_changes_nothing():
    record({})
    entries = AuditEntry.objects.count()
    assert record({"agreement": "a1", "max_daily_dk": Decimal("500.0")}).unchanged == 1
    assert (Terms.objects.count(), AuditEntry.objects.count()) == (1, entries)


def test_a_correction_keeps_the_old_value_and_asks_for_settlement():
    record({})
    Change.objects.all().delete()
    assert record({"max_daily_dk": Decimal(600)}).corrected == 1
    assert maxima() == [("2025-01-01", None, 600)]
    assert Terms.objects.get(superseded_at=AT).max_daily_dk == 500
    assert Change.objects.get().first == date(2025, 1, 1)
    assert "maximum daily dk 500 → 600 from 2025-01-01" in AuditEntry.objects.latest("id").summary


def test_an_amendment_leaves_earlier_days_as_they_were():
    record({})
    record({"start": "2025-03-01", "max_daily_dk": Decimal(700), "agent": "Coteau"})
    assert maxima() == [("2025-01-01", "2025-02-28", 500), ("2025-03-01", None, 700)]
    assert agents() == [("2025-01-01", "Prairie"), ("2025-03-01", "Coteau")]
    record({"end": "2025-02-28", "max_daily_dk": Decimal(550)})
    assert maxima() == [("2025-01-01", "2025-02-28", 550), ("2025-03-01", None, 700)]


def test_rows_of_one_agreement_load_in_any_order():
    record({"start": "2025-03-01", "end": "2025-12-31", "max_daily_dk": Decimal(700)}, {"end": "2025-02-28"})
    assert maxima() == [("2025-01-01", "2025-02-28", 500), ("2025-03-01", "2025-12-31", 700)]


def test_earlier_days_can_be_added_with_their_own_terms():
    record({})
    record({"start": "2024-10-01", "end": "2024-12-31", "max_daily_dk": Decimal(300)})
    assert maxima() == [("2024-10-01", "2024-12-31", 300), ("2025-01-01", None, 500)]


def test_a_missing_column_keeps_a_value_and_a_blank_cell_clears_it():
    record({"firm_daily_dk": Decimal(40), "altitude_factor": Decimal("0.9102")})
    record({"max_daily_dk": Decimal(600)})
    assert (Terms.objects.get(IN_FORCE).firm_daily_dk, Meter.objects.get().altitude_factor) == (
        40,
        Decimal("0.9102"),
    )
    record({"firm_daily_dk": None, "agent": None})
    assert (Terms.objects.get(IN_FORCE).firm_daily_dk, agents()) == (None, [])


def test_every_problem_is_listed_and_nothing_is_stored():
    problems = refused(
        {"tariff": "SD-99"},
        {"agreement": "A2", "meter": "M2", "receipt_point": None, "max_daily_dk": None},
        {"agreement": "A3", "meter": "M3", "end": "2024-01-01", "firm_daily_dk": Decimal(-1)},
        {"agreement": "A4", "meter": "M4", "firm_tariff": "SD-71"},
        {"agreement": "A5", "meter": "M5", "altitude_factor": Decimal("9.102")},
    )
    assert problems == [
        (0, "tariff"),
        (1, "receipt_point"),
        (1, "max_daily_dk"),
        (2, "end"),
        (2, "firm_daily_dk"),
        (3, "firm_tariff"),
        (4, "altitude_factor"),
    ]
    assert not Agreement.objects.exists()


def test_a_meter_has_one_agreement_on_any_day():
    record({"end": "2025-03-31"})
    assert refused({"agreement": "A2", "start": "2025-03-31"}) == [(0, "meter")]
    assert record({"agreement": "A2", "start": "2025-04-01"}).added == 1
    with pytest.raises(Refusal, match="on agreement A2"):
        change_term(SYSTEM, AT, Agreement.objects.get(number="A1").pk, date(2025, 1, 1), None)


def test_an_amendment_cannot_reach_back_through_the_meter_or_the_tariff():
    record({"altitude_factor": Decimal("0.91")})
    assert refused({"start": "2025-03-01", "altitude_factor": Decimal("0.95")}) == [(0, "altitude_factor")]
    assert refused({"start": "2025-03-01", "tariff": "SD-82"}) == [(0, "tariff")]


def test_a_break_in_service_needs_a_new_number():
    record({"end": "2025-01-31"})
    assert refused({"start": "2025-03-01"}) == [(0, "start")]


def test_rate_72s_least_term_and_wahpetons_firm_tariffs_are_warnings():
    (short,) = record({"tariff": "SD-72", "start": day("2025-01-01"), "end": day("2025-12-30")}).warnings
    assert short.message == "SD-72 needs a term of 12 months or more."
    plant = {"agreement": "A2", "meter": "M2", "tariff": "ND-81", "community": "Wahpeton"}
    assert "ND-62 or ND-73" in record(plant).warnings[0].message
    assert record(plant | {"firm_tariff": "ND-73"}).warnings == []


def test_eligibility_is_a_warning():
    outcome = record({"tariff": "SD-82", "max_daily_dk": Decimal(50)})
    assert outcome.added == 1
    assert "above 40,000 dk a year" in outcome.warnings[0].message


def test_a_name_that_differs_only_in_punctuation_is_pointed_out():
    record({})
    (warning,) = record({"agreement": "A2", "meter": "M2", "receipt_point": "Pierre."}).warnings
    assert (warning.field, warning.code) == ("receipt_point", "lookalike")


def test_moving_the_first_day_brings_the_agent_along():
    record({})
    change_term(SYSTEM, AT, Agreement.objects.get().pk, date(2024, 12, 1), date(2025, 6, 30))
    assert (maxima(), agents()) == ([("2024-12-01", "2025-06-30", 500)], [("2024-12-01", "Prairie")])


def test_only_staff_create_agreements_and_never_over_another():
    with pytest.raises(Forbidden):
        create_agreement(make_user("customer").actor(), AT, ROW)
    create_agreement(make_user("gas-supply").actor(), AT, ROW)
    with pytest.raises(Refusal, match="already"):
        create_agreement(SYSTEM, AT, ROW)


def rate(start, end, dollars):
    return record_negotiated_rates(SYSTEM, AT, [RateRow("A1", day(start), day(end), Decimal(dollars))])


@pytest.mark.parametrize(
    ("end", "dollars", "cause"),
    [
        ("2025-01-30", "0.046", "between 0.047 and 0.378"),
        ("2025-01-30", "0.379", "between"),
        ("2025-01-29", "0.2", "30 days"),
    ],
)
def test_a_negotiated_rate_keeps_to_the_tariffs_limits(end, dollars, cause):
    record({})
    with pytest.raises(Refusal, match=cause):
        rate("2025-01-01", end, dollars)


def test_negotiated_rates_are_corrected_and_never_overlap():
    record({})
    assert rate("2025-01-01", "2025-01-30", "0.047").added == 1
    assert rate("2025-01-01", "2025-01-30", "0.0470").unchanged == 1
    assert rate("2025-01-01", "2025-02-28", "0.378").corrected == 1
    with pytest.raises(Refusal, match="overlaps"):
        rate("2025-02-28", "2025-06-30", "0.2")
    withdraw_negotiated_rate(SYSTEM, AT, NegotiatedRate.objects.get(IN_FORCE).pk)
    assert rate("2025-02-28", "2025-06-30", "0.2").added == 1
    assert NegotiatedRate.objects.count() == 3


def test_queries_do_not_grow_with_the_rows(django_assert_max_num_queries):
    with django_assert_max_num_queries(35):
        assert (
            record(*({"agreement": f"A{n}", "meter": f"M{n}", "customer": f"C{n}"} for n in range(60))).added
            == 60
        )
