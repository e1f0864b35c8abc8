from decimal import Decimal

import pytest

from tests.factories import SYSTEM, central, make_agreement
from tests.transport.metering.reads import NOW, dials, dk, reason, send
from transport.agreements.models import Meter
from transport.metering.exchanges import record_exchange, withdraw_exchange
from transport.refusals import Refusal

pytestmark = pytest.mark.django_db


@pytest.fixture
def agreement():
    return make_agreement(meter={"register_dials": 4})


@pytest.mark.parametrize(
    ("registers", "expected"),
    [
        ([9800, 9900, 30, 130], [100, 130, 100]),  # a rollover
        ([9900, 0, 120], [100, 120]),  # one that lands on 0
        ([5000, 4990, 5200, 5300], [None, None, 100]),  # backward, and back again
        ([5000, 5100, 0, 0, 5400, 5500], [100, None, None, None, 100]),
        ([9800, 9900, 0, 9990, 80], [100, None, None, 90]),  # a 0 that would pass for a rollover
        ([8000, 8010, 8020, 8030, 10, 20], [10, 10, 10, None, 10]),  # a reset, too far for this meter
        ([1000, 4000, 7000, 9900, 3000], [3000, 3000, 2900, 3100]),  # as far, at a busy one
        ([100, None, 300, 400], [None, None, 100]),
    ],
)
def test_what_a_dial_can_do(agreement, registers, expected):
    send(dials("2025-01-10", registers))
    days = [f"2025-01-{10 + n}" for n in range(len(expected))]
    together = dk(agreement, days[0], days[-1])
    assert [used and Decimal(used) for used in together] == expected
    assert [dk(agreement, each)[0] for each in days] == together


def test_coming_back_from_weeks_of_zeros_is_not_use(agreement):
    send(dials("2025-01-01", [5000, *[0] * 45, 6000]))
    assert dk(agreement, "2025-02-14", "2025-02-15") == [None, None]
    assert reason(agreement, "2025-02-15") == "the dial dropped to 0 and came back to 6000"


def test_a_rollover_needs_the_number_of_dials():
    agreement = make_agreement()
    send(dials("2025-01-10", [9900, 30]))
    assert "number of dials is not on record" in reason(agreement, "2025-01-10")
    Meter.objects.update(register_dials=4)
    assert dk(agreement, "2025-01-10") == ["130.0"]


def test_an_exchange_adds_both_devices(agreement):
    send(dials("2025-01-10", [9950, 50, 75, 175]))
    exchange = record_exchange(
        SYSTEM, NOW, agreement.pk, central("2025-01-11 14:00"), Decimal(90), Decimal(5), 6
    )
    assert dk(agreement, "2025-01-10", "2025-01-12") == ["100.0", "110.0", "100.0"]
    withdraw_exchange(SYSTEM, NOW, exchange.pk)
    assert dk(agreement, "2025-01-11") == ["25.0"]
    assert Meter.objects.get().register_dials == 4


def test_an_exchange_at_nine_ends_one_day_and_starts_the_next(agreement):
    send(dials("2025-01-10", [5000, 0, 70]))
    with pytest.raises(Refusal, match="does not fit"):
        record_exchange(SYSTEM, NOW, agreement.pk, central("2025-01-11 09:00"), Decimal(51000), Decimal(0))
    record_exchange(SYSTEM, NOW, agreement.pk, central("2025-01-11 09:00"), Decimal(5100), Decimal(0))
    assert dk(agreement, "2025-01-10", "2025-01-11") == ["100.0", "70.0"]
