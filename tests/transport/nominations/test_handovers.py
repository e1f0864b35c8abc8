"""It is Friday 2025-01-10 after 11:30, so Saturday to Monday have closed in South Dakota."""

from decimal import Decimal

import pytest

from tests.factories import SYSTEM, central, day, make_agreement, make_organization, make_user
from tests.transport.nominations.making import nominate, schedule
from transport.actors import Role
from transport.nominations.confirmations import ConfirmationRow, record_confirmations
from transport.nominations.handovers import first_day_to_hand_over, hand_over
from transport.refusals import Refusal

pytestmark = pytest.mark.django_db

AT = central("2025-01-10 14:00")


def served(number):
    agreement, agent = make_agreement(number, customer=number, agent="Former"), make_user("agent", "Former")
    nominate(agreement, "2025-01-10", "2025-01-31", 100, actor=agent.actor(), at=central("2025-01-08 10:00"))
    return agreement


def change(agreement, start, actor=None):
    actor = actor or make_user("customer", agreement.number).actor()
    hand_over(actor, AT, [agreement.pk], Role.AGENT, make_organization("Next", "agent").pk, day(start))


def test_a_customer_cannot_leave_a_closed_day_without_gas():
    agreement = served("A1")
    with pytest.raises(Refusal, match=r"no gas on 2025-01-11.*Choose 2025-01-14 or later"):
        change(agreement, "2025-01-11")
    assert first_day_to_hand_over(AT, ["SD-81", "ND-81"]) == day("2025-01-14")
    change(agreement, "2025-01-14")
    assert (schedule(agreement, "2025-01-13").nominated, schedule(agreement, "2025-01-14")) == (100, None)


def test_those_who_stay_with_the_shipper_get_the_gas_that_was_confirmed():
    leaving, staying = served("A1"), served("A2")
    record_confirmations(SYSTEM, AT, [ConfirmationRow("Pierre", day("2025-01-13"), Decimal(160), "Former")])
    assert schedule(staying, "2025-01-13").confirmed == 80
    change(leaving, "2025-01-13", SYSTEM)
    assert schedule(staying, "2025-01-13").confirmed == 100
