from datetime import date
from decimal import Decimal

import pytest

from billing.issued.models import Statement, StatementLine
from billing.issued.verifying import verify_statements
from billing.ledger.queries import balance
from billing.rate_cases import operations
from billing.rate_cases.comparison import compare_tariffs
from billing.rate_cases.operations import adopt, propose, reprice_again, reprice_batch, withdraw
from tests.billing.closing.closed import LATER, issue, issued
from tests.billing.rate_cases.history import AT, plant, proposal
from tests.billing.statements.months import sweep
from tests.factories import SYSTEM, make_agreement, make_user
from transport.refusals import Forbidden, NotFound, Refusal
from transport.tariffs.operations import EXAMPLE, load_tariffs
from transport.tariffs.queries import tariff_book

pytestmark = pytest.mark.django_db


def studied(source):
    case = propose(SYSTEM, AT, "Docket 1", source)
    while reprice_batch(AT):
        pass
    case.refresh_from_db()
    return case


def rate_on(day):
    return tariff_book().version("SD-81", day).max_rate


def test_a_case_shows_what_differs_and_what_it_would_have_cost():
    plant()
    make_agreement("ND", "ND-81")
    case = studied(proposal())
    assert case.codes == ["SD-81", "SD-82"]
    assert [row[1:] for row in case.differences if row[0] == "SD-81"] == [
        ["effective_from", "2013-12-01", "2025-03-01"],
        ["delivery.rate", "0.378", "0.4"],
    ]
    impact = case.impacts.get()
    # 150.00 basic + 3,100 dk × (0.378 + 0.02) + 31 dk × 3.00, then 3,100 dk × 0.022 more.
    assert (impact.priced, impact.current, impact.proposed) == (1, Decimal("1476.80"), Decimal("1545.00"))
    assert rate_on(date(2025, 3, 1)) == Decimal("0.378")


def test_a_firm_tariffs_case_reaches_firm_gas_through_a_transportation_meter():
    plant(firm_daily_dk=10)
    impact = studied(proposal("rate = 1.302", "rate = 1.402", "SD-70")).impacts.get()
    assert impact.proposed - impact.current == 31


def test_a_month_that_cannot_be_priced_is_left_out_with_its_reason():
    plant()
    impact = studied(proposal('"sd-fuel"', '"new-fuel"')).impacts.get()
    assert (impact.priced, impact.left_out, impact.current) == (0, 1, 0)
    assert "new-fuel" in impact.months[0][3]


def test_adoption_waits_for_every_batch(monkeypatch):
    monkeypatch.setattr(operations, "BATCH", 1)
    plant("A1"), plant("A2")
    case = propose(SYSTEM, AT, "Docket 1", proposal())
    reprice_batch(AT)
    with pytest.raises(Refusal, match="still being repriced"):
        adopt(SYSTEM, AT, case.pk)
    while reprice_batch(AT):
        pass
    with pytest.raises(Forbidden):
        adopt(make_user("billing").actor(), AT, case.pk)
    adopt(SYSTEM, AT, case.pk)
    assert case.impacts.count() == 2
    assert (rate_on(date(2025, 2, 28)), rate_on(date(2025, 3, 1))) == (Decimal("0.378"), Decimal("0.4"))
    with pytest.raises(Refusal, match="adopted already"):
        withdraw(SYSTEM, AT, case.pk)
    with pytest.raises(Refusal, match="would change nothing"):
        propose(SYSTEM, AT, "Again", proposal())


def test_adopting_a_backdated_version_leaves_the_issued_statement_and_corrects_it_apart():
    statement = issued()

    def as_issued():
        lines = StatementLine.objects.filter(statement=statement).order_by("position")
        return Statement.objects.values().get(pk=statement.pk), list(lines.values())

    before = as_issued()
    adopt(SYSTEM, AT, studied(proposal().replace("2025-03-01", "2025-01-01")).pk)
    sweep()
    assert balance(statement.agreement.customer_id) == Decimal("2768.88")
    issue(at=LATER)
    # 3,410 dk × (0.400 − 0.378)
    assert Statement.objects.get(revision=1).amount == Decimal("75.02")
    assert as_issued() == before
    assert [checked.problems for checked in verify_statements()] == [[], []]


def test_a_case_is_priced_again_after_another_tariff_change():
    case = studied(proposal())
    load_tariffs(SYSTEM, AT, EXAMPLE.read_text().replace("200.00", "210.00"))
    with pytest.raises(Refusal, match="have changed since"):
        adopt(SYSTEM, AT, case.pk)
    reprice_again(SYSTEM, AT, case.pk)
    reprice_batch(AT)
    adopt(SYSTEM, AT, case.pk)
    assert rate_on(date(2025, 3, 1)) == Decimal("0.4")


def test_sales_or_transportation():
    agreement = plant(agent="Prairie")
    found = compare_tariffs(SYSTEM, AT, agreement.pk, Decimal("3.50"))
    assert (found.used_dk, found.yearly_dk) == (3100, 36_500)
    assert [(row.version.code, row.total) for row in found.alternatives] == [
        ("SD-81", Decimal("12233.80")),  # 150.00 + 3,100 × (0.378 + 0.02 + 3.50)
        ("SD-71", Decimal("13721.80")),  # 150.00 + 3,100 × (0.378 + 4.00)
        ("SD-70", Decimal("19600.37")),  # 31 × 1.07 + 3,100 × (1.302 + 5.00 + 0.01)
        ("SD-72", None),
    ]
    assert "sd-72-winter-cost-of-gas" in found.alternatives[-1].lacking[0]
    rival, price = found.break_even(found.alternatives[0])
    assert (rival.version.code, price) == ("SD-71", Decimal("3.98"))
    with pytest.raises(NotFound):
        compare_tariffs(make_user("agent", "Prairie").actor(), AT, agreement.pk, None)


def test_a_meter_too_small_for_interruptible_service_is_offered_firm_tariffs():
    agreement = plant(meter={"cfh": 1000})
    found = compare_tariffs(SYSTEM, AT, agreement.pk, None)
    assert {row.version.code for row in found.alternatives} == {"SD-81", "SD-70", "SD-72"}
    assert next(row for row in found.alternatives if row.version.code == "SD-81").total is None
