"""Reads, corrections, payments and issues in any order."""

from collections import defaultdict
from datetime import timedelta
from decimal import Decimal

from django.db import connection, transaction
from django.db.models import Sum
from hypothesis import settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, invariant, rule, run_state_machine_as_test

from billing.charges.engine import price_month
from billing.issued.models import Statement, StatementLine
from billing.issued.verifying import verify_statements
from billing.ledger.models import Entry, EntryLine
from billing.ledger.payments import PaymentRow, record_payments
from billing.statements.gathering import gather_inputs
from billing.statements.models import Draft
from tests.billing.closing.closed import LATER, issue
from tests.billing.statements.months import (
    FEBRUARY,
    JANUARY,
    pipeline_charge,
    price,
    priced,
    read,
    served,
    sweep,
)
from tests.factories import SYSTEM, day
from transport.agreements.models import Agreement
from transport.curtailments.loading import OrderRow, record_orders

NUMBERS = st.sampled_from(["A1", "A2"])
MONTHS = st.sampled_from([JANUARY, FEBRUARY])
# A pipeline charge's day, both days of an order that spans the months, and the day that A2 lacks.
DAYS = st.sampled_from(["2025-01-05", "2025-01-31", "2025-02-01", "2025-02-28"])


def billed(month):
    found = defaultdict(dict)
    lines = StatementLine.objects.filter(statement__month=month).exclude(effect="kept")
    for pk, charge, amount in lines.values_list("statement__agreement", "charge").annotate(Sum("amount")):
        found[pk] |= {charge: amount} if amount else {}
    return found


class Books(RuleBasedStateMachine):
    def __init__(self):
        super().__init__()
        self.start, self.at, self.payments = transaction.savepoint(), LATER, []

    def teardown(self):
        transaction.savepoint_rollback(self.start)

    def later(self, days=1):
        self.at += timedelta(days)
        return self.at

    def fresh(self, month):
        inputs = gather_inputs(list(Agreement.objects.values_list("pk", flat=True)), month, self.at)
        return {pk: price_month(one) for pk, one in inputs.items()}

    @rule(number=NUMBERS, gas_day=DAYS, dk=st.sampled_from([60, 80, 100, 117, 140]))
    def a_read_arrives(self, number, gas_day, dk):
        read(number, gas_day, [dk], self.later())

    @rule(month=MONTHS, value=st.sampled_from(["2.00", "4.00", "4.125"]))
    def a_price_is_corrected(self, month, value):
        price("ventura-monthly", value, month, self.later())

    @rule(number=NUMBERS, cents=st.integers(1, 500_000))
    def a_payment_arrives(self, number, cents):
        self.payments.append(Decimal(cents) / 100)
        row = PaymentRow(self.later().date(), self.payments[-1], f"#{len(self.payments)}", agreement=number)
        record_payments(SYSTEM, self.at, [row])

    @rule(month=MONTHS, days=st.sampled_from([1, 35]))
    def a_month_is_issued(self, month, days):
        issue(month, self.later(days))
        issued = billed(month)
        for pk, bill in self.fresh(month).items():
            assert bill.blockers or issued[pk] == bill.amounts()
        assert not any(checked.problems for checked in verify_statements(month))

    @rule(month=MONTHS)
    def the_worker_catches_up(self, month):
        sweep(self.later())
        fresh, issued = self.fresh(month), billed(month)
        for draft in Draft.objects.filter(month=month, agreement__in=issued):
            assert draft.issued_total == sum(issued[draft.agreement_id].values())
            assert draft.out_of_date_at or issued[draft.agreement_id] == fresh[draft.agreement_id].amounts()

    @invariant()
    def the_ledger_balances_and_agrees_with_the_statements(self):
        connection.check_constraints()
        documents = list(Statement.objects.order_by("number").values_list("number", "amount"))
        assert [number for number, _ in documents] == list(range(1, len(documents) + 1))
        assert sum(EntryLine.objects.values_list("amount", flat=True)) == 0
        late = sum(Entry.objects.filter(kind="late-charge").values_list("amount", flat=True))
        receivable = sum(EntryLine.objects.filter(account="receivable").values_list("amount", flat=True))
        assert receivable == sum(amount for _, amount in documents) + late - sum(self.payments)


def test_the_documents_equal_a_fresh_calculation_and_the_ledger_balances(db):
    served("A1", used=104, days=59, at=LATER), served("A2", used=110, days=58, at=LATER)
    priced(), priced(FEBRUARY), pipeline_charge("100.01")
    order = OrderRow("COLD", "A1", day("2025-01-31"), FEBRUARY, Decimal(80), Decimal(1500))
    record_orders(SYSTEM, LATER, [order])
    run_state_machine_as_test(Books, settings=settings(max_examples=6, stateful_step_count=16))
