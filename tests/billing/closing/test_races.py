import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from threading import Event

import pytest
from django.conf import settings
from django.db import connection, transaction

from billing.closing import issuing
from billing.closing.models import ClosingBatch
from billing.issued.models import Statement
from billing.issued.verifying import verify_statements
from billing.ledger.models import Entry
from portal.celery import nudge
from portal.tasks import closing as tasks
from tests.billing.closing.closed import issue
from tests.billing.statements.months import AFTER, priced, served
from tests.conftest import wait_for
from transport.notices.models import Notice

IN_PAIRS = """
import django; django.setup()
from django.core.management import call_command
from billing.statements import runs
runs.BATCH_SIZE = 2
call_command("settle", "2025-01", "--issue")
"""


def somebody_waits():
    with connection.cursor() as cursor:
        cursor.execute("SELECT count(*) FROM pg_locks WHERE NOT granted")
        return cursor.fetchone()[0]


def issued():
    assert not any(checked.problems for checked in verify_statements())
    documents = list(Statement.objects.order_by("number").values_list("number", "agreement__number"))
    assert sorted(Entry.objects.values_list("document", flat=True)) == [number for number, _ in documents]
    return documents


@pytest.mark.parametrize(("second", "expected"), [("A", [(1, "A")]), ("B", [(1, "A"), (2, "B")])])
def test_two_who_issue_at_once_make_one_statement_of_each(transactional_db, monkeypatch, second, expected):
    served("A"), served("B"), priced()
    announce, written, go_on = issuing.announce, Event(), Event()

    def stop_before_the_commit(*args):
        written.set()
        assert go_on.wait(60)
        announce(*args)

    def issue_apart(number):
        try:
            return issue(agreement=number)
        finally:
            connection.close()

    monkeypatch.setattr(issuing, "announce", stop_before_the_commit)
    with ThreadPoolExecutor(2) as pool:
        runs = [pool.submit(issue_apart, "A")]
        assert written.wait(60)
        runs.append(pool.submit(issue_apart, second))
        wait_for(somebody_waits)
        go_on.set()
    assert [run.result().blocked for run in runs] == [[], []]
    assert issued() == expected


def test_a_kill_leaves_no_half_statement_and_the_worker_finishes(worker, process_environment):
    for number in "ABCDE":
        served(number)
    priced()
    with transaction.atomic():
        # The second batch stops at this key, with its statements and ledger entries written.
        Notice.objects.create(key="statement.issued:4", created_at=AFTER)
        command = [sys.executable, "-c", IN_PAIRS]
        with subprocess.Popen(command, cwd=settings.BASE_DIR, env=process_environment) as process:
            try:
                wait_for(somebody_waits)
            finally:
                process.kill()
        transaction.set_rollback(True)
    assert issued() == [(1, "A"), (2, "B")]
    wait_for(lambda: nudge(tasks.issue) and not ClosingBatch.objects.filter(done_at=None).exists())
    numbers, agreements = zip(*issued(), strict=True)
    assert (numbers, sorted(agreements)) == ((1, 2, 3, 4, 5), list("ABCDE"))
    assert Notice.objects.filter(kind="statement.issued").count() == 5
