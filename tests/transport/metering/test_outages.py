import pytest

from tests.factories import SYSTEM, central, day, make_agreement, make_user
from tests.transport.metering.reads import daily, intervals, send, span
from transport.metering.options import TELL_CUSTOMERS_OF_SILENCE
from transport.metering.outages import (
    alert_silent_meters,
    resume_service,
    silent_meters,
    suspend_service,
    warn_of_suspension,
)
from transport.metering.queries import suspended_spans
from transport.notices.models import InboxItem
from transport.options.operations import set_options
from transport.refusals import Refusal

pytestmark = pytest.mark.django_db

AT = central("2025-01-12 11:00")


def inbox(user):
    return list(InboxItem.objects.filter(user=user).order_by("pk").values_list("notice__subject", flat=True))


def test_a_daily_meter_is_silent_two_hours_after_its_read_was_due():
    make_agreement()
    make_agreement("HOURLY")
    make_agreement("NEW", start="2025-01-12")
    make_agreement("ENDED", end="2025-01-05")
    make_agreement("HOME", "SD-60")
    send(daily("2025-01-10", [1]) + intervals("2025-01-11 09:00", [1], meter="M-HOURLY"))
    assert silent_meters(central("2025-01-12 10:59")) == []
    assert [(meter.agreement, meter.hours) for meter in silent_meters(AT)] == [("A1", 26)]


def test_each_silence_is_told_once_to_both_sides():
    agreement = make_agreement()
    customer, rival, supply = (
        make_user("customer", agreement.customer),
        make_user("customer"),
        make_user("gas-supply"),
    )
    send(daily("2025-01-10", [1]))
    assert [alert_silent_meters(at) for at in (AT, central("2025-01-13 12:00"))] == [1, 0]
    send(daily("2025-01-11", [1, 1]))
    set_options(SYSTEM, AT, {TELL_CUSTOMERS_OF_SILENCE: "no"})
    assert alert_silent_meters(central("2025-01-14 12:00")) == 1
    assert inbox(customer) == ["Meter M-A1 has stopped sending reads"]
    assert inbox(supply) == ["Meter M-A1 is silent"] * 2
    assert inbox(rival) == []


def test_a_suspension_follows_a_warning_and_ends_on_resuming():
    agreement = make_agreement(agent="Agent")
    agent, pk = make_user("agent", "Agent"), agreement.pk
    with pytest.raises(Refusal, match="Warn the customer first"):
        suspend_service(SYSTEM, AT, pk, day("2025-01-20"))
    warn_of_suspension(SYSTEM, AT, pk, day("2025-01-14"), "No dial tone.")
    with pytest.raises(Refusal, match="2025-01-15 or later"):
        suspend_service(SYSTEM, AT, pk, day("2025-01-14"))
    suspend_service(SYSTEM, AT, pk, day("2025-01-15"))
    january = span("2025-01-01", "2025-01-31")
    assert suspended_spans([pk], january) == {pk: [span("2025-01-15", "2025-01-31")]}
    resume_service(SYSTEM, central("2025-01-17 10:00"), pk)
    assert suspended_spans([pk], january) == {pk: [span("2025-01-15", "2025-01-17")]}
    assert inbox(agent) == [
        "Service to A1 may be suspended",
        "Service to A1 is suspended from 2025-01-15",
        "Service to A1 resumes on 2025-01-18",
    ]
