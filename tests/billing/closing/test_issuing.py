from decimal import Decimal
from io import StringIO

import pytest
from django.core.management import CommandError, call_command
from django.db import DatabaseError, connection, transaction
from django.test.utils import CaptureQueriesContext

from billing.closing import issuing
from billing.closing.operations import FAULT
from billing.closing.queries import corrections_due, drafts_with_changes, out_of_date
from billing.issued.documents import Document
from billing.issued.models import Statement, StatementLine
from billing.statements.owed import NEIGHBOUR
from tests.billing.closing.closed import LATER, issue, issued, owed
from tests.billing.statements.months import (
    FEBRUARY,
    JANUARY,
    draft,
    pipeline_charge,
    price,
    priced,
    read,
    served,
    settle,
    sweep,
)
from tests.factories import SYSTEM, central, day, make_agreement, make_user
from transport.agreements.models import Agreement
from transport.changes.operations import mark_changed
from transport.curtailments.loading import OrderRow, record_orders
from transport.gas_day import month_span
from transport.metering.calibration import record_test
from transport.metering.models import DayRead
from transport.notices.models import InboxItem
from transport.options.models import OptionValue
from transport.refusals import Refusal

pytestmark = pytest.mark.django_db


def last():
    return Statement.objects.latest("number")


def test_those_that_are_ready_are_numbered_and_a_blocked_one_takes_no_number():
    served("C", used=110), served("B", days=30), served("A")
    priced()
    assert issue().blocked == [("B", ["There is no read for 2025-01-31."])]
    read("B", "2025-01-31", [100])
    OptionValue.objects.create(key="days-to-pay", text="10")
    again = issue(at=LATER)
    assert (again.statements, again.unchanged, again.blocked) == (1, 2, [])
    rows = Statement.objects.order_by("number").values_list("number", "agreement__number", "amount", "due_on")
    # $150 + 3,100 dk × ($0.378 + $0.01); and for 3,410 dk, with 170.5 dk at $4.00 and 139.5 at $4.40.
    assert list(rows) == [
        (1, "A", Decimal("1352.80"), day("2025-02-25")),
        (2, "C", Decimal("2768.88"), day("2025-02-25")),
        (3, "B", Decimal("1352.80"), day("2025-03-20")),
    ]


def test_a_month_cannot_be_issued_until_its_last_gas_day_ends():
    served(), priced()
    with pytest.raises(Refusal, match="has not ended"):
        issue(at=central("2025-02-01 08:59"))
    assert issue(at=central("2025-02-01 09:00")).statements == 1


def test_customers_are_told_of_each_and_an_agent_once():
    customer, agent = make_user("customer", "Foundry"), make_user("agent", "Prairie")
    served("A1", customer="Foundry", agent="Prairie"), served("A2", agent="Prairie"), priced()
    issue(), issue()
    told = InboxItem.objects.filter(notice__kind__startswith="statement.").values_list("user", "notice__body")
    assert dict(told)[customer.pk] == "Statement S-000001 is for $1,352.80, due February 25, 2025."
    assert sorted(user for user, _ in told) == [customer.pk, agent.pk]


LINE = "'basic', 'x', NULL, NULL, 0, '', '0', '', '', '', false, 'billed'"
COLUMNS = "charge, label, dk, price, amount, working, formula, cite, tier, won, estimated, effect"


@pytest.mark.parametrize(
    "sql",
    [
        "UPDATE billing_statement SET due_on = '2030-01-01'",
        "DELETE FROM billing_statement",
        "UPDATE billing_statementline SET working = ''",
        "DELETE FROM billing_statementline",
        *(
            f"INSERT INTO billing_statementline (statement_id, position, {COLUMNS}) VALUES (1, {n}, {LINE})"
            for n in (0, 1, 99)
        ),
    ],
)
def test_postgresql_refuses_to_change_an_issued_statement(sql):
    issued()
    with pytest.raises(DatabaseError, match=r"Cannot|No line|duplicate"), transaction.atomic():
        connection.cursor().execute(sql)


@pytest.mark.parametrize(
    ("changes", "refusal"),
    [({"number": 3}, "no gap"), ({"line_count": 1}, "add up"), ({}, "bill the difference")],
)
def test_postgresql_refuses_a_gap_a_half_statement_and_a_wrong_difference(changes, refusal):
    statement = issued()
    fields = {"number": 2, "revision": 1, "line_count": 0, "amount": 0, "total": 0, **changes}
    vars(statement).update(fields)
    with pytest.raises(DatabaseError, match=refusal), transaction.atomic():
        statement.save(force_insert=True)
        connection.check_constraints()


def test_a_late_read_marks_the_month_and_its_correction_bills_the_difference():
    statement = issued()
    read("A1", "2025-01-05", [120], at=LATER)
    sweep(LATER)
    (due,) = corrections_due(list(out_of_date(SYSTEM)))
    assert (due.found_on, due.due_on, owed("A1")) == (day("2025-03-10"), day("2025-09-10"), statement.total)
    issue(at=central("2025-03-20 10:00"))
    correction = Document(last())
    # 10 dk more at $0.388; the first tier grows by 0.5 dk at $4.00 and the second by 9.5 dk at $4.40.
    assert [one.amount for one in correction.differences] == list(map(Decimal, ["3.78", "0.1", "2", "41.8"]))
    assert (last().amount, last().found_on, owed("A1")) == (
        Decimal("47.68"),
        due.found_on,
        Decimal("2816.56"),
    )
    assert correction.changed_inputs == [("Use on Jan 5", "110.0 dk", "120.0 dk")]
    assert len(last().causes) == 1 and "read" in last().causes[0]
    assert not out_of_date(SYSTEM) and issue(at=LATER).unchanged == 1


def test_a_change_that_is_undone_or_moves_no_charge_needs_no_correction():
    issued()
    price("sd-fuel", "0.02"), sweep()
    assert out_of_date(SYSTEM).count() == 1
    price("sd-fuel", "0.01"), price("sd-wacog", "3.50"), sweep()
    assert not out_of_date(SYSTEM) and issue().unchanged == 1


def test_what_is_owed_stands_while_the_draft_is_blocked():
    statement = issued()
    DayRead.objects.filter(gas_day="2025-01-09").update(superseded_at=LATER)
    assert issue(at=LATER).blocked == [("A1", ["There is no read for 2025-01-09."])]
    now = draft(statement.agreement)
    assert (now.total, now.billed, now.out_of_date_at, owed("A1")) == (
        None,
        statement.total,
        LATER,
        now.billed,
    )


def test_a_month_that_lost_all_its_days_is_taken_back():
    statement = issued()
    Agreement.objects.update(start=FEBRUARY)
    statement.agreement.terms.update(start=FEBRUARY)
    mark_changed(LATER, "The agreement's terms changed", {statement.agreement_id: month_span(JANUARY)})
    sweep(LATER)
    assert owed("A1") == statement.total and out_of_date(SYSTEM).get().total == 0
    assert issue(at=LATER).corrections == 1 and issue(at=LATER).unchanged == 1
    assert (last().amount, last().snapshot, owed("A1")) == (-statement.total, None, 0)
    call_command("verify", stdout=StringIO())


def test_a_correction_takes_the_neighbours_pipeline_shares_with_it():
    served("A1", used=110), served("A2", used=130), served("FAR", point="Huron")
    priced(), pipeline_charge(100), issue()
    read("A1", "2025-01-05", [120], at=LATER)
    assert issue(at=LATER, agreement="A1").corrections == 2
    (share,) = Document(last()).differences
    assert (share.was.amount, share.now.amount, last().causes) == (75, 60, [NEIGHBOUR])
    shares = StatementLine.objects.filter(charge="pipeline-charge").exclude(effect="kept")
    assert sum(line.amount for line in shares) == 100


def test_a_document_keeps_the_names_that_it_printed():
    statement = issued(customer="Old Name")
    statement.agreement.customer.name = "New Name"
    statement.agreement.customer.save()
    assert Document(last()).heading.customer == "Old Name"


def test_verify_reports_a_snapshot_that_gives_other_figures():
    issued()
    out, err = StringIO(), StringIO()
    call_command("verify", "2025-01", stdout=out)
    assert out.getvalue() == "Documents recomputed: 1. With a difference: 0.\n"
    connection.check_constraints()
    connection.cursor().execute(
        """ALTER TABLE billing_statement DISABLE TRIGGER USER;
        UPDATE billing_statement SET snapshot = jsonb_set(snapshot, '{quotes,sd-fuel,0,1}', '"0.02"')"""
    )
    with pytest.raises(CommandError):
        call_command("verify", stdout=out, stderr=err)
    assert (
        "S-000001" in err.getvalue() and "issued as $34.10" in err.getvalue() and "$68.20" in err.getvalue()
    )


def test_a_fault_in_one_agreement_holds_no_other_and_leaves_no_gap(monkeypatch):
    served("A"), served("B"), served("C"), priced()
    announce = issuing.announce

    def fail_for_b(actor, at, statements):
        assert all(one.agreement.number != "B" for one in statements)
        announce(actor, at, statements)

    monkeypatch.setattr(issuing, "announce", fail_for_b)
    assert issue().blocked == [("B", [FAULT])]
    assert list(Statement.objects.order_by("number").values_list("number", "agreement__number")) == [
        (1, "A"),
        (2, "C"),
    ]


def test_issuing_more_agreements_takes_no_more_queries():
    def queries(*numbers):
        for number in numbers:
            served(number)
        with CaptureQueriesContext(connection) as captured:
            assert issue().statements == len(numbers)
        return len(captured)

    priced(), queries("A")
    assert queries("B") >= queries("C", "D", "E", "F")


def test_only_a_large_change_from_last_month_is_marked():
    served("STEADY", days=59, at=LATER), served("JUMPS"), make_agreement("NEW", start=FEBRUARY)
    read("JUMPS", FEBRUARY, [150] * 28, at=LATER)
    priced(), priced(FEBRUARY), issue(), settle(FEBRUARY, LATER)
    marks = dict(drafts_with_changes(SYSTEM, FEBRUARY).values_list("agreement__number", "large"))
    assert marks == {"STEADY": False, "JUMPS": True, "NEW": False}


def test_the_command_issues_and_names_who_is_blocked():
    served("A"), served("B", days=30), priced()
    out = StringIO()
    with pytest.raises(CommandError, match="B: There is no read for 2025-01-31"):
        call_command("settle", "2025-01", "--issue", stdout=out)
    assert out.getvalue() == "2025-01: 1 issued, 0 corrected, 0 unchanged, 1 blocked.\n"


def test_a_failed_meter_test_starts_the_thirty_day_clock():
    statement = issued()
    test = {"tested_on": day("2025-03-04"), "error_percent": Decimal(4), "tester": "Meter shop"}
    record_test(SYSTEM, LATER, statement.agreement_id, onset=day("2025-01-20"), **test)
    sweep(LATER)
    (due,) = corrections_due(list(out_of_date(SYSTEM)))
    assert (due.due_on, due.correct_by) == (day("2025-04-03"), day("2025-09-04"))
    issue(at=LATER)
    assert last().amount < 0 and "4% fast" in last().causes[0]
    price("sd-fuel", "0.02", at=LATER), sweep(LATER)
    assert corrections_due(list(out_of_date(SYSTEM)))[0].revise_by is None


def test_a_later_months_penalty_counts_what_earlier_months_billed():
    def penalties():
        issue(JANUARY, LATER), issue(FEBRUARY, LATER)
        lines = StatementLine.objects.filter(charge="curtailment-penalty").exclude(effect="kept")
        return [
            sum(line.amount for line in lines.filter(statement__month=one)) for one in (JANUARY, FEBRUARY)
        ]

    served(days=59, at=LATER), priced(), priced(FEBRUARY)
    record_orders(
        SYSTEM, LATER, [OrderRow("COLD", "A1", day("2025-01-31"), FEBRUARY, Decimal(80), Decimal(1500))]
    )
    assert penalties() == [1500, 500]  # the pipeline's $1,500, and then 40 dk × $50 to date
    read("A1", "2025-01-31", [80], LATER)
    assert penalties() == [0, 1500]
