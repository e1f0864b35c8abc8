"""What must be true of a site once its work is done."""

from collections import Counter

from tests.faults import utility
from tests.faults.site import until

UNFINISHED = """
    SELECT FROM transport_change UNION ALL SELECT FROM billing_owed
    UNION ALL SELECT FROM billing_batch WHERE done_at IS NULL
    UNION ALL SELECT FROM billing_run WHERE finished_at IS NULL
    UNION ALL SELECT FROM transport_delivery WHERE state = 'waiting'
"""
# Each of these finds nothing in a sound database.
FAULTS = {
    "A statement is doubled": """
        SELECT month, agreement_id FROM billing_statement GROUP BY 1, 2 HAVING count(*) > 1""",
    "A charge is doubled": """
        SELECT statement_id, label FROM billing_statementline GROUP BY 1, 2, working HAVING count(*) > 1""",
    "Statement numbers have a gap": """
        SELECT generate_series(1, max(number)) FROM billing_statement
        EXCEPT SELECT number FROM billing_statement""",
    "A statement is not in the ledger once": """
        SELECT number FROM billing_statement statement LEFT JOIN billing_entry entry ON document = number
        GROUP BY number HAVING count(entry.id) <> 1 OR sum(entry.amount) <> statement.amount""",
    "A notice has not gone": "SELECT id, state FROM transport_delivery WHERE state <> 'sent'",
    "A file was loaded twice": """
        SELECT file_id FROM transport_load WHERE status = 'loaded' GROUP BY 1 HAVING count(*) > 1""",
}
# Each of these gives the same rows after an undisturbed run.
TOTALS = {
    "nominations": 'SELECT agreement_id, begin, "end", dk FROM transport_nomination',
    "reads": "SELECT meter_id, gas_day, quantity, superseded_at FROM transport_dayread",
    "daily balances": """
        SELECT agreement_id, date_trunc('month', gas_day), count(*), sum(used) FROM transport_dailybalance
        WHERE gas_day < '2025-05-01' GROUP BY 1, 2""",
    "drafts": """
        SELECT agreement_id, month, status, total, issued_total, count(amount), sum(amount)
        FROM billing_draft LEFT JOIN billing_draftline ON draft_id = id
        WHERE month < '2025-05-01' GROUP BY id""",
    "statements": "SELECT agreement_id, month, revision, amount, total FROM billing_statement",
    "charges": """
        SELECT agreement_id, month, charge, dk, price, line.amount
        FROM billing_statementline line JOIN billing_statement ON number = statement_id""",
    "ledger lines": """
        SELECT customer_id, month, kind, account, charge, line.amount
        FROM billing_entryline line JOIN billing_entry entry ON entry.id = entry_id""",
    "notices": """
        SELECT kind, agreement_id, address FROM transport_notice notice
        JOIN transport_delivery ON notice_id = notice.id
        WHERE kind ~ '^(statement|correction|curtailment)'""",
}


def totals(site):
    """Waits until nothing is owed, checks the site by itself, and returns what to compare with another."""
    until("all owed work", lambda: not site.rows(UNFINISHED))
    for fault, sql in FAULTS.items():
        found = site.rows(sql)
        assert not found, f"{fault}: {found[:5]}"
    check_nominations(site)
    check_mail(site)
    return {name: Counter(site.rows(sql)) for name, sql in TOTALS.items()}


def check_nominations(site):
    stored = site.rows(
        """SELECT nomination.id, number, begin::text, nomination."end"::text, dk::text
        FROM transport_nomination nomination JOIN transport_agreement agreement ON agreement.id = agreement_id
        JOIN transport_submission submission ON submission.id = submission_id WHERE via = 'api'"""
    )
    acknowledged = {(pk, *sent.values()) for pk, sent in site.acknowledged.items()}
    assert not (lost := acknowledged - set(stored)), f"Acknowledged nominations were lost: {lost}"
    assert not (extra := set(stored) - acknowledged), f"Nominations were doubled: {extra}"


def check_mail(site):
    """A copy that is sent again after a crash has the first one's Message-ID."""
    owed = set(site.rows("SELECT id, address FROM transport_delivery WHERE state = 'sent'"))
    received = [(int(message_id.split(".")[1]), to) for message_id, to in set(site.mailbox.received)]
    assert not (missing := owed - set(received)), f"The mail server never got: {missing}"
    assert len(received) == len(set(received)), "A notice went twice under different Message-IDs."


def check_undisturbed(found, months, size):
    """So that two runs cannot agree by both doing nothing."""
    assert found["statements"].total() == size * months
    assert found["reads"].total() == sum(len(utility.reads(month, size)) for month in utility.MONTHS[:months])
    assert all(found.values()), [name for name, rows in found.items() if not rows]


def compare(disturbed, undisturbed):
    for name, expected in undisturbed.items():
        lacking, extra = list(expected - disturbed[name]), list(disturbed[name] - expected)
        assert not lacking and not extra, f"The {name} differ. Lacking: {lacking[:5]}. Extra: {extra[:5]}."
