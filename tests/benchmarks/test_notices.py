"""1,000 curtailment notices, from the moment of issue to a local mail server. Run with `pytest -s`."""

import time
from datetime import timedelta

from django.utils import timezone

from portal.tasks.notices import SCHEDULE, send
from tests.conftest import wait_for
from tests.factories import SYSTEM, make_agreement, make_user
from tests.transport.curtailments.making import issue
from tests.transport.nominations.making import ask
from tests.transport.notices.servers import mail_server
from tests.transport.notices.workers import notices_worker
from transport.nominations.operations import submit_nominations
from transport.notices.operations import Message, notify

__all__ = ["mail_server"]

COUNT = 1000


def test_a_thousand_notices_arrive_within_a_minute(broker, process_environment, mail_server):
    now = timezone.now()
    days = now.date() - timedelta(days=2), now.date() + timedelta(days=2)
    agreements = [make_agreement(f"A{n:04}") for n in range(COUNT)]
    submit_nominations(SYSTEM, now, [ask(one, *days, 100) for one in agreements], reason="Benchmark")
    addresses = {make_user("customer", one.customer).email for one in agreements}

    with notices_worker({**process_environment, "EMAIL_URL": mail_server.url}):
        notify(now, Message("test", "Is the worker up?", "", emails=["first@example.com"]))
        send.delay()
        wait_for(lambda: mail_server.messages, 120)
        mail_server.messages.clear()

        started = time.monotonic()
        issue(40 * COUNT, at=timezone.now())
        issued = time.monotonic() - started
        time.sleep(SCHEDULE["send-notices"]["schedule"])  # the longest wait for a sweep
        send.delay()
        wait_for(lambda: len(mail_server.messages) >= COUNT, 300)
        arrived = time.monotonic() - started

    print(f"\nIssued in {issued:.1f} s. All {COUNT:,} notices had arrived after {arrived:.1f} s.")
    assert {mail["To"] for mail in mail_server.messages} == addresses
    assert arrived < 60
