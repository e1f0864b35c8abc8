from decimal import Decimal

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext
from hypothesis import given, settings
from hypothesis import strategies as st

from billing.ledger.adjusting import give_credit, refund, return_payment, reverse_entry
from billing.ledger.models import Entry, EntryLine
from billing.ledger.operations import Charge, Posting, post_charges, post_statements
from billing.ledger.payments import PaymentRow, record_payments
from billing.ledger.queries import account_summaries, balance, open_items
from billing.ledger.reports import ageing
from tests.billing.ledger.accounts import bill, noon, pay, posted, unpaid
from tests.factories import SYSTEM, day, make_agreement, make_user
from tests.portal.files.loading import load
from transport.refusals import Forbidden, Refusal

pytestmark = pytest.mark.django_db
MARCH = noon("2025-03-10")


@pytest.fixture
def plant():
    """It owes $1,000 for January and $500 for February, neither of them late."""
    agreement = make_agreement(customer="Foundry")
    bill(agreement, "2025-01", "2025-02-20", 1000)
    bill(agreement, "2025-02", "2025-03-05", 500)
    return agreement


def test_a_payment_goes_to_the_oldest_charge_of_any_of_the_customers_agreements(plant):
    other = make_agreement("A2", customer="Foundry")
    bill(other, "2025-02", "2025-03-06", 70)
    pay(other, "2025-03-10", 1200)
    assert unpaid(plant) == ["300.00", "70.00"]


def test_an_overpayment_waits_for_the_next_bill_or_is_refunded(plant):
    pay(plant, "2025-03-10", 1600)
    with pytest.raises(Refusal, match=r"\$100.00 in credit"):
        refund(SYSTEM, MARCH, plant.customer_id, Decimal("100.01"), "R1")
    refund(SYSTEM, MARCH, plant.customer_id, Decimal(60), "R1")
    assert unpaid(plant) == ["-40.00"]
    bill(plant, "2025-03", "2025-04-05", 300)
    assert unpaid(plant) == ["260.00"]


def test_a_corrections_credit_goes_to_its_own_month_first(plant):
    bill(plant, "2025-02", "2025-03-10", -520, correction=True)
    assert unpaid(plant) == ["980.00"]


def test_a_returned_check_opens_the_charges_that_it_paid_and_costs_40_dollars(plant):
    check = pay(plant, "2025-03-08", 1000)
    pay(plant, "2025-03-09", 500, "1002")
    return_payment(SYSTEM, MARCH, check.pk, "Insufficient funds")
    items = open_items([plant.customer_id])[plant.customer_id]
    assert [(item.month, item.left) for item in items] == [(day("2025-01-01"), 1000), (None, 40)]
    with pytest.raises(Refusal, match="undone already"):
        return_payment(SYSTEM, MARCH, check.pk, "Again")


def test_a_check_split_over_agreements_comes_back_whole_with_one_fee(plant):
    other = make_agreement("A2", customer="Foundry")
    pay(plant, "2025-03-08", 600)
    return_payment(SYSTEM, MARCH, pay(other, "2025-03-08", 400).pk, "Account closed")
    assert (balance(plant.customer_id), posted("charge")) == (1540, ["40.00"])


def test_a_file_loads_once_and_a_changed_amount_is_a_reversal_and_a_new_entry(plant):
    text = 'Account,Payment Date,Check Amount,Check No.\na1,3/10/2025,"$1,{}.00",77\n'.format
    assert load("payments", text(100), MARCH).added == 1
    assert load("payments", text(100), MARCH).added == 0
    assert load("payments", text(200), MARCH).corrected == 1
    # The first row again, in a file that has not been seen.
    outcome = load("payments", text(100) + "A1,3/10/2025,5,78\n", MARCH)
    assert (outcome.added, outcome.corrected, outcome.unchanged) == (1, 0, 1)
    assert posted("payment") == ["-1100.00", "-1200.00", "-5.00"]
    assert (posted("reversal"), unpaid(plant)) == (["1100.00"], ["295.00"])


def test_a_file_says_so_when_it_holds_a_payment_that_was_undone(plant):
    return_payment(SYSTEM, MARCH, pay(plant, "2025-03-08", 1000, "77").pk, "No funds", charge_fee=False)
    again = load("payments", "agreement,date,amount,reference\nA1,2025-03-08,1000,77", MARCH)
    assert "not posted again" in again.warnings[0].message
    assert balance(plant.customer_id) == 1500


def test_a_typed_payment_is_not_posted_again_by_the_banks_file(plant):
    typed = PaymentRow(day("2025-03-10"), Decimal(100), "77", customer="foundry")
    record_payments(SYSTEM, MARCH, [typed], correct=False)
    assert load("payments", "agreement,date,amount,reference\nA1,2025-03-10,100,77", MARCH).unchanged == 1
    redated = load("payments", "agreement,date,amount,reference\nA1,2025-03-09,100,77", MARCH)
    assert "same reference and amount" in redated.warnings[0].message


def test_every_bad_row_is_named_and_nothing_is_posted(plant):
    make_agreement("B1")
    good = {"date": day("2025-03-10"), "amount": Decimal(5), "reference": "1", "agreement": "A1"}
    faults = [
        {"agreement": "NOPE"},
        {"amount": Decimal(0)},
        {"amount": Decimal("1.005")},
        {"date": day("2025-03-11")},
        {"reference": " "},
        {"agreement": "B1", "customer": "Foundry"},
        {"agreement": None},
        {},
    ]
    with pytest.raises(Refusal) as refusal:
        record_payments(SYSTEM, MARCH, [PaymentRow(**good | fault) for fault in faults])
    assert [(problem.index, problem.field) for problem in refusal.value.problems] == list(
        enumerate(["agreement", "amount", "amount", "date", "reference", "agreement", "agreement"])
    )
    with pytest.raises(Forbidden):
        record_payments(make_user("customer", "Foundry").actor(), MARCH, [PaymentRow(**good)])
    assert posted("payment") == []


def test_a_statement_is_undone_only_by_a_correction_and_a_write_off_only_covers_what_is_owed(plant):
    with pytest.raises(Refusal, match="Issue a correction"):
        reverse_entry(SYSTEM, MARCH, Entry.objects.earliest("pk").pk, "Mistake")
    with pytest.raises(Refusal, match=r"owes \$1,500.00"):
        give_credit(SYSTEM, MARCH, plant.customer_id, Decimal(1501), "Bankrupt", write_off=True)


def test_a_charge_with_a_key_is_posted_once(plant):
    charge = Charge(plant.pk, "instalment", "Instalment 1", Decimal(25), "contributions", key="loan:1")
    assert len(post_charges(SYSTEM, MARCH, [charge, charge])) == 1
    assert post_charges(SYSTEM, MARCH, [charge]) == []


def test_a_statements_charges_go_to_their_accounts():
    amounts = {"transport": 378, "firm-gas": 50, "undertake": -600, "tax": "7.56"}
    bill(make_agreement(), "2025-01", "2025-02-05", amounts)
    assert {
        account: str(amount) for account, amount in EntryLine.objects.values_list("account", "amount")
    } == {
        "receivable": "-164.44",
        "transportation": "-378.00",
        "gas": "-50.00",
        "cash-out": "600.00",
        "taxes": "-7.56",
    }


def test_the_summary_runs_from_the_last_bill_and_never_changes(plant):
    pay(plant, "2025-03-10", 1200)
    give_credit(SYSTEM, MARCH, plant.customer_id, Decimal(20), "Goodwill")
    summary = bill(plant, "2025-03", "2025-04-05", 400, number=7)
    assert summary.rows() == [
        ("Previous balance", 1500),
        ("Payments received", -1200),
        ("Credit: Goodwill", -20),
        ("Late charge: 1% of $280.00 past due", Decimal("2.80")),
        ("This document", 400),
        ("Account balance", Decimal("682.80")),
    ]
    pay(plant, "2025-04-01", 100, "1002", entered="2025-04-06")
    assert account_summaries([7]) == {7: summary}


def test_many_statements_and_payments_take_the_queries_of_a_few():
    def queries(numbers):
        agreements = {n: make_agreement(f"N{n}") for n in numbers}
        for agreement in agreements.values():
            bill(agreement, "2024-12", "2025-01-05", 100)
        month, due = day("2025-02-01"), day("2025-04-01")
        postings = [
            Posting(n, f"S-{n}", row.pk, month, {"basic": Decimal(5)}, due) for n, row in agreements.items()
        ]
        with CaptureQueriesContext(connection) as captured:
            post_statements(SYSTEM, MARCH, postings)
            record_payments(SYSTEM, MARCH, [PaymentRow(month, Decimal(9), "1", f"N{n}") for n in numbers])
        return len(captured)

    assert queries(range(1, 3)) == queries(range(3, 11))


@settings(max_examples=8, deadline=None, derandomize=True, database=None)
@given(st.lists(st.tuples(st.sampled_from("bbppur"), st.integers(-3000, 9000)), min_size=6, max_size=12))
def test_whatever_happens_the_open_items_and_the_ageing_add_up_to_the_balance(steps):
    agreement = make_agreement(f"H{Entry.objects.count()}")
    customer, expected = agreement.customer_id, Decimal(0)
    bill(agreement, "2025-01", "2025-03-10", 0)
    for index, (step, cents) in enumerate(steps):
        amount = Decimal(cents) / 100
        undoable = Entry.objects.filter(
            customer=customer, kind__in=["payment", "refund"], reversal=None
        ).first()
        if step == "b":
            bill(agreement, "2025-01", "2025-03-10", amount, correction=True)
            expected += amount
        elif step == "p" and amount:
            pay(agreement, "2025-03-10", abs(amount), str(index))
            expected -= abs(amount)
        elif step == "u" and undoable:
            reverse_entry(SYSTEM, MARCH, undoable.pk, "Mistake")
            expected -= undoable.amount
        elif step == "r" and expected < 0:
            refund(SYSTEM, MARCH, customer, -expected, "R")
            expected = 0
        left = [Decimal(text) for text in unpaid(agreement)]
        assert sum(left) == expected
        assert sum(map(abs, left)) == abs(expected)  # no credit lies idle beside an open charge
    (account,) = ageing(SYSTEM, day("2025-03-10"), [customer])
    assert (account.balance, account.not_due, account.credit) == (
        expected,
        max(0, expected),
        max(0, -expected),
    )
    connection.check_constraints()
