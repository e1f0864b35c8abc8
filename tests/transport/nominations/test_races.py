"""Real transactions on several connections."""

from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress

import pytest
import time_machine
from django.db import connection, transaction
from django.test import Client

from tests.conftest import wait_for
from tests.factories import SYSTEM, central, make_agreement, make_user
from tests.transport.nominations.making import ask, schedule
from transport.agreements.models import Agreement
from transport.nominations import checks, operations
from transport.nominations.models import Nomination
from transport.parties.tokens import create_token
from transport.refusals import Refusal

pytestmark = pytest.mark.django_db(transaction=True)

AT = central("2025-01-14 11:29:59")


def on_own_connection(work, *args):
    try:
        return work(*args)
    finally:
        connection.close()


def someone_waits_on_a_lock():
    with connection.cursor() as cursor:
        cursor.execute("SELECT count(*) FROM pg_locks WHERE NOT granted")
        return cursor.fetchone()[0]


def race(monkeypatch):
    """Two schedulers saw the same empty day. Each pauses after its checks for the other to catch up."""
    agreement = make_agreement(agent="Prairie Energy")
    actors = [make_user("agent", "Prairie Energy").actor() for _ in range(2)]
    checked = []

    def check_then_pause(*args, **options):
        checked.append(found := checks.check(*args, **options))
        wait_for(lambda: len(checked) == 2 or someone_waits_on_a_lock())
        return found

    def submit(actor, dk):
        with suppress(Refusal):
            operations.submit_nominations(actor, AT, [ask("A1", "2025-01-15", "2025-01-17", dk, last_seen=0)])
            return dk

    monkeypatch.setattr(operations, "check", check_then_pause)
    with ThreadPoolExecutor() as pool:
        answers = list(pool.map(on_own_connection, [submit] * 2, actors, (100, 200)))
    assert [dk for dk in answers if dk] == [schedule(agreement, "2025-01-15").nominated]
    assert Nomination.objects.count() == 1


def test_of_two_submissions_for_the_same_days_exactly_one_is_in_force(monkeypatch):
    race(monkeypatch)


def test_the_race_is_lost_without_the_lock(monkeypatch):
    def unlocked(actor, requests, lock):
        return checks.agreements_for(actor, requests)

    monkeypatch.setattr(operations, "agreements_for", unlocked)
    with pytest.raises(AssertionError, match=r"\[100, 200\]"):
        race(monkeypatch)


def poster(**headers):
    make_agreement(agent="Prairie Energy")
    token = create_token(SYSTEM, AT, make_user("agent", "Prairie Energy").email, "Test")
    body = {"agreement": "A1", "begin": "2025-01-15", "end": "2025-01-15", "dk": "100"}
    headers["Authorization"] = f"Bearer {token}"
    return lambda: Client().post("/api/v1/nominations/", body, "application/json", headers=headers)


def test_a_request_that_arrives_at_11_29_59_and_waits_on_a_lock_is_accepted():
    post = poster()
    with time_machine.travel(AT, tick=False) as clock, ThreadPoolExecutor() as pool:
        with transaction.atomic():
            Agreement.objects.select_for_update().get()
            waiting = pool.submit(on_own_connection, post)
            wait_for(someone_waits_on_a_lock)
            clock.move_to(central("2025-01-14 11:30:05"))
        assert waiting.result().status_code == 201
        assert post().json()["errors"][0]["code"] == "late"
    assert Nomination.objects.get().arrived_at == AT


def test_concurrent_repeats_of_an_idempotency_key_store_one_nomination():
    post = poster(**{"Idempotency-Key": "morning"})
    with time_machine.travel(AT, tick=False), ThreadPoolExecutor(4) as pool:
        with transaction.atomic():
            Agreement.objects.select_for_update().get()
            repeats = [pool.submit(on_own_connection, post) for _ in range(4)]
            wait_for(lambda: someone_waits_on_a_lock() == 4)
        answers = {(repeat.result().status_code, repeat.result().json()["id"]) for repeat in repeats}
    assert answers == {(201, Nomination.objects.get().pk)}
