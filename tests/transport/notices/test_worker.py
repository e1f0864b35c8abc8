from django.db import transaction

from portal.tasks.notices import send
from tests.conftest import wait_for
from tests.factories import SYSTEM
from tests.transport.curtailments.making import NIGHT, flowing, issue
from tests.transport.notices.workers import notices_worker
from transport.notices.contacts import add_contact
from transport.notices.models import Delivery


def test_after_the_worker_is_killed_while_sending_every_contact_gets_the_notice(
    broker, process_environment, mail_server
):
    addresses = {f"desk{n}@example.com" for n in range(8)}
    for n, address in enumerate(addresses):
        add_contact(SYSTEM, NIGHT, flowing(f"A{n}").customer_id, "Desk", address, "")
    issue(400)
    environment = {**process_environment, "EMAIL_URL": mail_server.url}

    mail_server.hold_after = 3
    with notices_worker(environment):
        send.delay()
        assert mail_server.holding.wait(120)
    assert len(mail_server.messages) == 3

    def locks_released():
        with transaction.atomic():
            return len(Delivery.objects.select_for_update(skip_locked=True)) == len(addresses)

    wait_for(locks_released)
    with notices_worker(environment):
        send.delay()  # the next sweep
        wait_for(lambda: not Delivery.objects.exclude(state="sent").exists(), 120)
    assert {mail["To"] for mail in mail_server.messages} == addresses
    assert len({mail["Message-ID"] for mail in mail_server.messages}) == len(addresses)
