"""Earlier months, as copies of one that the product issued. Issuing each would take most of a run."""

from django.db import transaction
from django.db.models import DateField

from billing.issued.models import Statement, StatementLine
from billing.ledger.models import Application, Entry, EntryLine
from billing.statements.models import Draft, DraftLine, OpenMonth
from tests.benchmarks.timing import execute, unchecked
from transport.balancing.models import DailyBalance
from transport.gas_day import add_months, month_span
from transport.notices.models import Delivery, InboxItem, Notice

STEP = 1_000_000  # between the ids of one month's rows and the next's


def leave_room(months):
    """Before the real month is issued, so that its copies can have earlier ids."""
    for model in (Draft, Entry, Notice):
        execute("SELECT setval(pg_get_serial_sequence(%s, 'id'), %s)", [model._meta.db_table, months * STEP])


@transaction.atomic
def renumber(months, size):
    unchecked()
    for model, column in ((Statement, "number"), (StatementLine, "statement_id"), (Entry, "document")):
        execute(f"UPDATE {model._meta.db_table} SET {column} = {column} + {months * size}")


@transaction.atomic
def repeat_month(month, back, size):
    """Its balances, drafts, statements, ledger entries and notices `back` months earlier, all paid."""

    def repeat(model, where, source=None, **cells):
        for field in model._meta.concrete_fields:
            if isinstance(field, DateField):
                cells.setdefault(field.column, f"\"{field.column}\" - interval '{back} months'")
            elif not field.auto_created and not source:
                cells.setdefault(field.column, f'"{field.column}"')
        execute(
            f"""INSERT INTO {model._meta.db_table} ("{'", "'.join(cells)}")
                SELECT {", ".join(cells.values())} FROM {(source or model)._meta.db_table} WHERE {where}"""
        )

    def earlier(column, step=STEP):
        return f"{column} - {back * step}"

    unchecked()
    days = min(month_span(month).days, month_span(add_months(month, -back)).days)
    of_month = f"month = '{month}'"
    repeat(DailyBalance, f"gas_day BETWEEN '{month}' AND date '{month}' + {days - 1}")
    repeat(OpenMonth, of_month)
    repeat(Draft, of_month, id=earlier("id"))
    drafts = f"draft_id IN (SELECT id FROM billing_draft WHERE {of_month})"
    repeat(DraftLine, drafts, draft_id=earlier("draft_id"))
    repeat(Statement, of_month, number=earlier("number", size), snapshot="NULL")
    statements = f"statement_id IN (SELECT number FROM billing_statement WHERE {of_month})"
    repeat(StatementLine, statements, statement_id=earlier("statement_id", size))

    repeat(Entry, of_month, id=earlier("id"), document=earlier("document", size), key="NULL")
    entries = f"entry_id IN (SELECT id FROM billing_entry WHERE {of_month})"
    repeat(EntryLine, entries, entry_id=earlier("entry_id"))
    charges, payment = f"{of_month} AND amount > 0", f"{earlier('id')} + {STEP // 2}"
    blank = dict.fromkeys(("document", "key", "month", "due_on"), "NULL")
    repeat(Entry, charges, id=payment, kind="'payment'", amount="-amount", line_count="2", **blank)
    for account, amount in (("'cash'", "amount"), ("'receivable'", "-amount")):
        repeat(EntryLine, charges, Entry, entry_id=payment, account=account, charge="''", amount=amount)
    repeat(Application, charges, Entry, credit_id=payment, charge_id=earlier("id"), amount="amount")

    told = f"data->>'month' = '{month:%Y-%m}' AND key LIKE 'statement.issued:%'"
    repeat(Notice, told, id=earlier("id"), key="NULL")
    notices = f"notice_id IN (SELECT id FROM transport_notice WHERE {told})"
    repeat(InboxItem, notices, notice_id=earlier("notice_id"))
    repeat(Delivery, notices, notice_id=earlier("notice_id"))
