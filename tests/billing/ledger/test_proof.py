from decimal import Decimal
from pathlib import Path

import pytest
from django.core.management import call_command

from billing.closing.operations import issue_month
from billing.ledger.proof import by_point, prove_agreements
from billing.statements.models import DraftLine
from tests.billing.statements.months import AFTER, JANUARY, priced, read, served, settle
from tests.factories import SYSTEM, central
from transport.gas_day import Span, month_span
from transport.metering.models import Method
from transport.metering.operations import record_reads
from transport.metering.review import estimate_days
from transport.metering.rows import DayRow
from transport.nominations.receipts import ReceiptRow, record_receipts

pytestmark = pytest.mark.django_db


def points(at=AFTER):
    return {proof.receipt_point: proof for proof in by_point(prove_agreements(SYSTEM, at, JANUARY))}


def test_a_late_read_breaks_the_proof_until_its_correction_is_issued():
    short, long = served("A1", used=110), served("A2", used=90)
    served("B1", used=105, point="Mobridge")
    priced()
    issue_month(SYSTEM, AFTER, JANUARY)
    assert {name: (proof.cashed_out, proof.status) for name, proof in points().items()} == {
        "Mobridge": (-155, "proved"),
        "Pierre": (0, "proved"),
    }
    later = central("2025-02-10 10:00")
    read(short, JANUARY, [120], later)
    assert (points()["Pierre"].difference, points()["Pierre"].status) == (-10, "differs")
    read(long, JANUARY, [80], later)
    assert (points()["Pierre"].difference, points()["Pierre"].status) == (0, "differs")
    issue_month(SYSTEM, later, JANUARY)
    assert points()["Pierre"].status == "proved"


def test_a_wrong_quantity_on_a_line_breaks_it():
    served(used=101)
    priced()
    settle()
    DraftLine.objects.filter(charge="overtake").update(dk=Decimal(30))
    assert (points()["Pierre"].difference, points()["Pierre"].status) == (-1, "differs")


def test_an_unread_day_is_not_taken_as_zero():
    served(days=30)
    priced()
    settle()
    assert points()["Pierre"].status == "incomplete"


def test_company_supplied_and_firm_gas_are_counted():
    call_command("load", str(Path(__file__).parents[2] / "cases/curtailment/2025-01"), reason="History")
    call_command("settle", "2025-01")
    proofs = points().values()
    assert {proof.status for proof in proofs} == {"proved"}
    assert sum(proof.supplied for proof in proofs) > 0
    assert sum(proof.firm for proof in proofs) > 0


@pytest.mark.parametrize(
    ("quantity", "unit", "used"),
    [("100.05", "dk", "3103.1"), ("1000.5", "therm", "3103.1"), ("29321.8", "kWh", "3103.1")],
)
@pytest.mark.parametrize(("reported_days", "received"), [(31, 2790), (30, 2800)])
def test_each_day_is_rounded_before_the_sum_however_it_is_added(
    quantity, unit, used, reported_days, received
):
    """Each read is just 100.1 dk. A day that the pipeline did not report counts as scheduled, at 100."""
    served(days=1)
    days = list(month_span(JANUARY))
    record_reads(SYSTEM, AFTER, [DayRow("M-A1", day, Decimal(quantity), unit) for day in days])
    record_receipts(SYSTEM, AFTER, [ReceiptRow("A1", day, Decimal(90)) for day in days[:reported_days]])
    priced()
    settle()
    proof = points()["Pierre"]
    assert (proof.received, proof.used, proof.status) == (received, Decimal(used), "proved")


def test_an_estimate_outranks_a_read_in_the_proof_too():
    agreement = served()
    record_receipts(SYSTEM, AFTER, [ReceiptRow("A1", day, Decimal(100)) for day in month_span(JANUARY)])
    estimate_days(
        SYSTEM,
        AFTER,
        agreement.pk,
        Span(JANUARY, JANUARY),
        Method.OPERATING_RECORDS,
        dk=Decimal(70),
        note="No meter",
    )
    assert points()["Pierre"].used == 3070
