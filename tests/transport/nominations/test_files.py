import pytest

from portal.files.exports import all_exports
from tests.factories import SYSTEM, central, day, make_agreement, make_appointment, make_user
from tests.portal.files.loading import load
from tests.transport.nominations.making import nominate, schedule
from transport.nominations.models import Receipt
from transport.refusals import Refusal

pytestmark = pytest.mark.django_db

AT = central("2025-02-03 10:00")
JANUARY = "agreement,begin,end,dk\nA1,2025-01-01,2025-01-03,100\nA1,2025-01-02,2025-01-02,40\n"


def exported(actor=SYSTEM):
    return [(row[1].day, row[2]) for row in all_exports()["nominations"].rows(actor, AT, day("2025-01-01"))]


def test_closed_days_need_a_reason_and_later_rows_replace_earlier_ones():
    make_agreement()
    with pytest.raises(Refusal, match="first open day is 2025-02-04"):
        load("nominations", JANUARY, AT)
    assert load("nominations", JANUARY, AT, reason="history").added == 2
    assert exported() == [(1, 100), (2, 40), (3, 100)]


def test_a_longer_file_submits_only_what_is_new():
    make_agreement()
    load("nominations", JANUARY, AT, reason="history")
    outcome = load("nominations", JANUARY + "A1,2025-02-04,2025-02-04,7\n", AT)
    assert (outcome.added, outcome.corrected, outcome.unchanged) == (1, 0, 2)


def test_a_corrected_range_does_not_bury_the_rows_after_it():
    make_agreement()
    load("nominations", JANUARY, AT, reason="history")
    load("nominations", JANUARY.replace(",100", ",110"), AT, reason="history")
    assert exported() == [(1, 110), (2, 40), (3, 110)]


def test_the_export_gives_an_agent_only_its_own_days():
    agreement = make_agreement()
    make_appointment(agreement, "Prairie Energy", start="2025-01-02", end="2025-01-02")
    nominate(agreement, "2025-01-01", "2025-01-03", 100)
    assert exported(make_user("agent", "Prairie Energy").actor()) == [(2, 100)]


def test_a_changed_receipt_supersedes_and_zero_is_a_report():
    agreement = make_agreement()
    load("receipts", "agreement,gas_day,dk\nA1,2025-01-02,60\nA1,2025-01-03,5\n", AT)
    outcome = load("receipts", "agreement,gas_day,dk\na1,2025-01-02,0\nA1,2025-01-03,5.0\n", AT)
    assert (outcome.added, outcome.corrected, outcome.unchanged) == (0, 1, 1)
    assert (schedule(agreement, "2025-01-02").receipt, Receipt.objects.count()) == (0, 3)


def test_bad_receipts_are_all_listed():
    make_agreement()
    rows = "A9,2025-01-02,1\nA1,2024-12-31,1\nA1,2025-01-02,-1\nA1,2025-01-03,1\nA1,2025-01-03,2\n"
    with pytest.raises(Refusal) as caught:
        load("receipts", "agreement,gas_day,dk\n" + rows, AT)
    assert len(caught.value.problems) == 4
    assert not Receipt.objects.exists()
