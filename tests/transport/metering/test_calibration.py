from decimal import Decimal

import pytest

from tests.factories import SYSTEM, central, day, make_agreement, make_user
from tests.transport.metering.reads import NOW, daily, dk, send, span
from tests.transport.metering.test_use import period, shares
from transport.changes.models import Change
from transport.metering.calibration import record_test, request_test, withdraw_test
from transport.metering.schedules import Schedule, revisions_due, schedules
from transport.notices.models import InboxItem
from transport.refusals import NotFound, Refusal

pytestmark = pytest.mark.django_db


@pytest.fixture
def agreement():
    return make_agreement()


def record(agreement, on, error, **more):
    return record_test(
        SYSTEM,
        NOW,
        agreement.pk,
        tested_on=day(on),
        error_percent=Decimal(error),
        tester="Meter shop",
        **more,
    )


def test_a_failed_test_corrects_from_midway_since_the_last(agreement):
    customer = make_user("customer", agreement.customer)
    send(daily("2025-03-10", [104] * 12))
    record(agreement, "2025-03-01", "-2")
    test = record(agreement, "2025-03-21", 4)
    assert dk(agreement, "2025-03-10", "2025-03-21") == ["104.0", *["100.0"] * 10, "104.0"]
    assert Change.objects.latest("pk").cause == "A meter test on 2025-03-21 found the meter 4% fast"
    [revision] = revisions_due([agreement.pk])[agreement.pk]
    assert (revision.span, revision.due_on) == (span("2025-03-11", "2025-03-20"), day("2025-04-20"))
    assert "4% fast" in InboxItem.objects.filter(user=customer).latest("pk").notice.body

    with pytest.raises(Refusal, match="corrected reads without this one"):
        record(agreement, "2025-03-15", 0)
    withdraw_test(SYSTEM, NOW, test.pk)
    assert dk(agreement, "2025-03-15") == ["104.0"] and revisions_due([agreement.pk]) == {}


def test_a_known_onset_is_used_and_cannot_precede_a_good_test(agreement):
    send(daily("2025-03-02", [95, 95]))
    record(agreement, "2025-03-01", 0)
    with pytest.raises(Refusal, match="was right on 2025-03-01"):
        record(agreement, "2025-03-21", -5, onset=day("2025-02-28"))
    record(agreement, "2025-03-21", -5, onset=day("2025-03-03"))
    assert dk(agreement, "2025-03-02", "2025-03-03") == ["95.0", "100.0"]


def test_a_billing_period_is_corrected_for_its_days_in_error():
    agreement = make_agreement(tariff="SD-70")
    send([period("2025-04-01", "2025-04-30", 220)])
    record(agreement, "2025-05-10", 10, onset=day("2025-04-16"))
    assert shares(agreement, "2025-04-01") == [210]


def test_tests_fall_due_yearly_and_flow_tests_every_five(agreement):
    meter = agreement.terms.get().meter_id
    assert schedules([meter])[meter] == Schedule(None, day("2026-01-01"), day("2030-01-01"))
    record(agreement, "2025-02-01", 0, kind="flow")
    record(agreement, "2025-06-01", 0)
    assert schedules([meter])[meter] == Schedule(day("2025-06-01"), day("2026-06-01"), day("2030-02-01"))


def test_a_request_needs_fourteen_days_and_ones_own_agreement(agreement):
    customer, at = make_user("customer", agreement.customer).actor(), central("2025-03-01 23:00")
    with pytest.raises(Refusal, match="2025-03-15 or later"):
        request_test(customer, at, agreement.pk, day("2025-03-14"))
    with pytest.raises(NotFound):
        request_test(make_user("customer").actor(), at, agreement.pk, day("2025-03-15"))
    request_test(customer, at, agreement.pk, day("2025-03-15"))
    with pytest.raises(Refusal, match="already been requested"):
        request_test(customer, at, agreement.pk, day("2025-03-16"))
    with pytest.raises(Refusal, match="enter its cost"):
        record(agreement, "2025-03-15", 1)


@pytest.mark.parametrize(
    ("asked", "on", "error", "pays"),
    [
        (True, "2025-06-01", 2, True),
        (True, "2025-06-01", "2.001", False),
        (True, "2025-12-20", 0, False),
        (False, "2025-06-01", 0, False),
    ],
)
def test_the_customer_pays_only_for_its_own_extra_test_of_a_good_meter(agreement, asked, on, error, pays):
    if asked:
        request_test(SYSTEM, central("2025-03-01 10:00"), agreement.pk, day(on))
    test = record(agreement, on, error, cost=Decimal(250))
    assert test.customer_pays == (250 if pays else None)
