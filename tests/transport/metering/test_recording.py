import random
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import replace
from decimal import Decimal
from itertools import pairwise
from threading import Barrier, BrokenBarrierError
from zoneinfo import ZoneInfo

import pytest
from django.db import IntegrityError, connection, transaction
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from tests.factories import SYSTEM, central, make_agreement, make_user
from tests.transport.metering.reads import NOW, daily, dk, heating_value, intervals, reason, send, span
from tests.transport.metering.test_use import period, shares
from transport.audit.models import AuditEntry
from transport.changes.models import Change
from transport.gas_day import DAY, HOUR
from transport.metering import operations
from transport.metering.models import DayRead
from transport.metering.queries import use_by_day
from transport.metering.rows import IntervalRow
from transport.quantities import round_dk
from transport.refusals import Forbidden, Refusal
from transport.tariffs.operations import load_tariffs, shipped_sources

pytestmark = pytest.mark.django_db


def counts(outcome):
    return outcome.added, outcome.corrected, outcome.unchanged


def changes():
    return [
        (it.cause, str(it.first), str(it.last))
        for it in Change.objects.exclude(agreement=None).order_by("pk")
    ]


def test_a_repeat_changes_nothing_and_a_correction_keeps_the_old_value():
    agreement = make_agreement()
    assert counts(send(daily("2025-01-10", [1, 2, "0.30000000000000004"]))) == (3, 0, 0)
    assert counts(send(daily("2025-01-10", ["1.00", 2, "0.30000000000000004"], "DK", "m-a1") * 2)) == (
        0,
        0,
        6,
    )
    assert counts(send(daily("2025-01-10", [1, 5]))) == (0, 1, 1)
    assert dk(agreement, "2025-01-11") == ["5.0"]
    assert DayRead.objects.get(superseded_at=NOW).quantity == 2
    assert changes() == [
        ("A meter read arrived", "2025-01-10", "2025-01-12"),
        ("A meter read was corrected", "2025-01-11", "2025-01-11"),
    ]


def test_every_problem_is_listed_and_nothing_is_stored():
    make_agreement()
    rows = [
        *daily("2025-01-10", [1, -1, "NaN", "1e40"]),
        *daily("2025-01-10", [2]),
        *daily("2025-01-10", [1], meter="M-NONE"),
        *daily("2025-01-20", [1], "litres"),
        *daily("2026-02-01", [1]),
        *daily("2025-01-21", [1], "dk", temperature_f=Decimal(50)),
        *daily("2025-01-22", [1], "cf", pressure_psig=Decimal(5)),
        *intervals("2025-01-10 09:30", [1]),
        *intervals("2025-01-10 09:00", [1], minutes=45),
        *intervals("2026-02-01 10:00", [1]),
        *intervals("2025-01-11 09:00", [1]),
        *intervals("2025-01-11 09:15", [1], minutes=15),
        period("2025-01-31", "2025-01-01", 1),
    ]
    with pytest.raises(Refusal) as refusal:
        send(rows)
    assert {problem.index: problem.field for problem in refusal.value.problems} == {
        1: "quantity", 2: "quantity", 3: "quantity", 4: "quantity", 5: "meter", 6: "unit", 7: "gas_day",
        8: "temperature_f", 9: "temperature_f", 10: "start", 11: "minutes", 12: "start", 14: "start",
        15: "end",
    }  # fmt: skip
    assert not DayRead.objects.exists()


def test_only_staff_record_reads_and_midnight_days_are_on_record():
    agreement = make_agreement()
    with pytest.raises(Forbidden):
        send(daily("2025-01-10", [1]), actor=make_user("customer", agreement.customer).actor())
    with pytest.raises(Refusal, match="Only staff"):
        send(
            daily("2025-01-10", [1], midnight=True),
            actor=replace(SYSTEM, meter_ids={agreement.terms.get().meter_id}),
        )
    send(daily("2025-01-10", [1], midnight=True))
    assert AuditEntry.objects.get(action="reads.midnight_accepted").agreement == agreement


def test_reads_of_another_length_replace_those_that_they_overlap():
    agreement = make_agreement()
    send(intervals("2025-01-10 09:00", [1] * 24))
    send(intervals("2025-01-10 10:15", [2], minutes=15))
    assert reason(agreement, "2025-01-10") == "45 minutes have no read"
    send(intervals("2025-01-10 10:00", [2] * 4, minutes=15))
    assert dk(agreement, "2025-01-10") == ["31.0"]
    assert counts(send(intervals("2025-01-10 10:00", [3]))) == (0, 1, 0)
    assert dk(agreement, "2025-01-10") == ["26.0"]


def test_periods_can_be_cut_anew_only_where_no_day_is_lost():
    agreement = make_agreement(tariff="SD-60")
    send([period("2025-01-01", "2025-01-31", 31), period("2025-02-01", "2025-02-28", 28)])
    longer = period("2025-01-01", "2025-02-02", 66)
    with pytest.raises(Refusal, match="overlaps the billing period 2025-02-01"):
        send([longer])
    send([longer, period("2025-02-03", "2025-02-28", 10)])
    assert shares(agreement, "2025-02-01") == [4, 10]


def test_a_period_on_a_transportation_meter_is_kept_with_a_warning():
    agreement = make_agreement()
    outcome = send([period("2025-01-01", "2025-01-31", 31)])
    assert outcome.added == 1 and "not billed" in outcome.warnings[0].message
    assert dk(agreement, "2025-01-10") == [None]


def test_a_heating_value_marks_the_days_and_periods_that_it_converts():
    make_agreement(tariff="SD-70", meter={"altitude_factor": 1})
    make_agreement("A2")
    send([period("2025-01-20", "2025-02-18", 5, "Mcf")])
    heating_value("2025-03-01", 1000)
    Change.objects.all().delete()
    assert counts(heating_value("2025-02-10", 1010)) == (1, 0, 0)
    assert counts(heating_value("2025-02-10", "1010.0")) == (0, 0, 1)
    assert changes() == [("The gas's heating value was updated", "2025-01-20", "2025-02-28")]
    with pytest.raises(Refusal, match="Btu per cubic foot"):
        heating_value("2025-02-10", "1.022")


def test_a_meters_day_follows_its_tariffs_clock():
    example = next(text for text in shipped_sources() if 'code = "EXAMPLE-DAILY"' in text)
    eastern = example.replace('Chicago", starts_at = 09', 'New_York", starts_at = 07')
    load_tariffs(SYSTEM, NOW, eastern.replace("EXAMPLE-DAILY", "EAST-1"))
    agreement = make_agreement(tariff="EAST-1")
    send(intervals("2025-01-10 06:00", [1] * 24))  # 7:00 in New York
    assert dk(agreement, "2025-01-10") == ["24.0"]


@settings(max_examples=4, deadline=None, derandomize=True, suppress_health_check=list(HealthCheck))
@given(st.integers(2014, 2024), st.integers(0, 2**32), st.integers(1, 6))
def test_a_year_of_hours_in_any_order_and_batches_adds_up(year, seed, batches):
    chance = random.Random(seed)
    first, end = central(f"{year}-01-01 09:00"), central(f"{year + 1}-01-01 09:00")
    hours = {first + n * HOUR: Decimal(chance.randrange(90_000)) / 100 for n in range((end - first) // HOUR)}
    rows = [IntervalRow("M-A1", at, therms, "therm") for at, therms in hours.items()]
    rows += chance.sample(rows, 200)
    chance.shuffle(rows)
    cuts = [0, *sorted(chance.sample(range(len(rows)), batches - 1)), len(rows)]

    with transaction.atomic():
        agreement = make_agreement(start=f"{year}-01-01")
        for start, stop in pairwise(cuts):
            send(rows[start:stop])
        use = use_by_day([agreement.pk], span(f"{year}-01-01", f"{year}-12-31"))[agreement.pk]
        transaction.set_rollback(True)

    expected = {}
    for at, therms in hours.items():
        local = at.astimezone(ZoneInfo("America/Chicago"))
        gas_day = local.date() - (DAY if local.hour < 9 else 0 * DAY)
        expected[gas_day] = expected.get(gas_day, 0) + therms
    assert {each: it.dk for each, it in use.items()} == {
        each: round_dk(it / 10) for each, it in expected.items()
    }


@pytest.mark.django_db(transaction=True)
@pytest.mark.parametrize("locked", [True, False])
def test_two_loads_of_one_meter_take_turns(monkeypatch, locked):
    """Each waits for the other after comparing. Without the lock both get there, and collide."""
    make_agreement()
    both, write = Barrier(2), operations.write

    def meet_then_write(*args):
        with suppress(BrokenBarrierError):
            both.wait(0.5 if locked else 20)
        write(*args)

    def load(quantity):
        try:
            return counts(send(daily("2025-01-10", [quantity])))
        except IntegrityError:
            return ()
        finally:
            connection.close()

    monkeypatch.setattr(operations, "write", meet_then_write)
    if not locked:
        monkeypatch.setattr(operations, "lock_meters", lambda ids: None)
    with ThreadPoolExecutor(2) as pool:
        outcomes = sorted(pool.map(load, [1, 2]))
    assert outcomes == [(0, 1, 0) if locked else (), (1, 0, 0)]
