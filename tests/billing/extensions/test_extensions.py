from datetime import date
from decimal import Decimal

import pytest
from django.db.models import Sum
from hypothesis import given, settings
from hypothesis import strategies as st

from billing.extensions import operations
from billing.extensions.models import Extension
from billing.extensions.rules import schedule
from billing.ledger.models import Entry, EntryLine
from billing.ledger.queries import balance
from tests.billing.extensions.works import AT, draft
from tests.factories import SYSTEM, central, make_agreement, make_user
from transport.notices.models import Notice
from transport.refusals import Refusal

APRIL = date(2025, 4, 1)


@pytest.fixture
def customer(db):
    return make_agreement().customer_id


def booked():
    return dict(EntryLine.objects.values_list("account").annotate(Sum("amount")))


def test_the_contribution_leaves_the_cost_after_tax(customer):
    assert draft().contribution == 100_000
    assert draft(mains=75_840, federal_tax=21, state_tax=4).contribution == 100_000  # 96% × 79% is kept
    assert draft(mains=79_000, federal_tax=21, state_tax=0, depreciation=50).contribution == 89_500
    assert draft(kind="telemetry", equipment=790, federal_tax=21, state_tax=4).contribution == 1000
    assert draft(kind="facility", equipment=700, installation=90, federal_tax=21).contribution == 790


def test_what_the_sheets_do_not_allow(customer):
    make_agreement("FIRM", "SD-70")
    make_agreement("NORTH", "ND-81")
    with pytest.raises(Refusal, match="firm service"):
        draft("FIRM")
    with pytest.raises(Refusal, match="utility bears"):
        draft("NORTH", "telemetry", equipment=790, federal_tax=21)
    with pytest.raises(Refusal, match="state income tax rate"):
        draft(mains=1, federal_tax=21)
    with pytest.raises(Refusal, match="Only an extension"):
        operations.secure(SYSTEM, AT, draft(kind="facility", equipment=1).pk, "bond", "Surety", APRIL)
    pk = draft().pk
    for amount, months, first_due in [(100_001, 12, APRIL), (1000, 61, APRIL), (1000, 60, date(2025, 4, 4))]:
        with pytest.raises(Refusal):
            operations.finance(SYSTEM, AT, pk, Decimal(amount), Decimal(6), months, first_due)
    assert not Entry.objects.exists()


def test_billed_once_and_reversed_on_cancelling(customer):
    pk = draft().pk
    operations.bill_at_once(SYSTEM, AT, pk, APRIL)
    with pytest.raises(Refusal, match="Billed at once"):
        operations.bill_at_once(SYSTEM, AT, pk, APRIL)
    assert booked() == {"receivable": 100_000, "contributions": -100_000}
    operations.cancel(SYSTEM, AT, pk, "Not built")
    assert booked() == {"receivable": 0, "contributions": 0}


def test_a_bond_runs_five_years_from_the_day_in_service(customer):
    pk = draft().pk
    assert operations.secure(SYSTEM, AT, pk, "bond", "Surety Co", APRIL).secured_through == date(2030, 3, 31)
    with pytest.raises(Refusal, match="owes nothing"):
        operations.end_security(SYSTEM, central("2030-03-30 10:00"), pk, Decimal(40_000))
    for day, warnings in [("2030-01-15", 0), ("2030-02-15", 1), ("2030-02-16", 1)]:
        operations.bill_what_falls_due(central(f"{day} 10:00"))
        assert Notice.objects.filter(kind="extension.ending").count() == warnings
    assert balance(customer) == 0
    operations.end_security(SYSTEM, central("2030-04-01 10:00"), pk, Decimal(40_000))
    assert balance(customer) == 40_000


def test_the_schedule_matches_a_loan_table():
    payments = schedule(Decimal(100_000), Decimal(6), 60, date(2025, 1, 31))
    assert {one.principal + one.interest for one in payments[:-1]} == {Decimal("1933.28")}
    assert payments[1] == (2, date(2025, 2, 28), Decimal("1440.45"), Decimal("492.83"))
    assert payments[-1].due_on == date(2029, 12, 31)


@settings(max_examples=60, derandomize=True, deadline=None)
@given(st.decimals(1, 10**8, places=2), st.decimals(0, 40, places=4), st.integers(1, 60))
def test_a_schedule_repays_exactly_what_was_financed(amount, percent, months):
    payments = schedule(amount, percent, months, APRIL)
    assert sum(one.principal for one in payments) == amount
    assert len(payments) <= months and min(one.principal for one in payments) >= 0


def test_payments_post_as_they_fall_due_and_can_be_paid_off(customer):
    pk = draft().pk
    operations.finance(SYSTEM, AT, pk, Decimal(60_000), Decimal(6), 60, APRIL)
    for day, owed in [("03-09", "40000"), ("03-10", "41159.97"), ("03-11", "41159.97")]:  # 22 days ahead
        operations.bill_what_falls_due(central(f"2025-{day} 10:00"))
        assert balance(customer) == Decimal(owed)
    operations.pay_off(SYSTEM, central("2025-03-20 10:00"), pk)
    operations.bill_what_falls_due(central("2026-01-01 10:00"))
    assert booked() == {"receivable": 100_300, "contributions": -100_000, "other": -300}


def test_staff_draft_and_finance_it_and_only_then_the_customer_sees_it(customer, client, time_machine):
    time_machine.move_to(AT)
    billing, owner = make_user("billing"), make_user("customer", "Customer A1")
    client.force_login(billing)
    typed = {"agreement": "A1", "name": "Kiln", "mains": "$79,000", "federal_tax": "21%", "state_tax": "0"}
    address = client.post("/extensions/new/extension/", typed).url
    terms = {"amount": "100,000", "percent": "6", "months": "60", "first_due": "2025-04-01"}
    assert "$1,933.28" in client.post(f"{address}finance/", terms | {"preview": ""}).text
    assert Extension.objects.get().status == "draft"
    client.force_login(owner)
    assert client.get(address).status_code == 404
    client.force_login(billing)
    client.post(f"{address}finance/", terms)
    client.force_login(owner)
    assert "Payment 60 of 60" in client.get(address).text
    assert client.get("/api/v1/extensions/").json()["results"][0]["payments"][0]["interest"] == "500.00"
