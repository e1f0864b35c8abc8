"""Two customers that are growing: one has its main secured by a bond, and one has a quote."""

from collections.abc import Iterator
from datetime import datetime
from decimal import Decimal

from billing.extensions.models import Instrument
from billing.extensions.operations import save_worksheet, secure
from portal.demo.cast import CEMENT, FOUNDRY
from portal.demo.story import Beat, Step, billing, on
from transport.gas_day import DAY


def beats(step: Step) -> Iterator[Beat]:
    yield Beat(on(step.month(-5) + 8 * DAY, 10), secure_main)
    yield Beat(on(step.month(-1) + 11 * DAY, 15), quote_main)


def secure_main(step: Step, at: datetime) -> None:
    figures = _figures(mains=184_000, valves=6_400, regulators=11_800, meters=9_200)
    main = save_worksheet(billing(), at, CEMENT.number, "extension", "Main to the second kiln", figures)
    secure(billing(), at, main.pk, Instrument.BOND, "Supposed Surety Company", step.month(-2))


def quote_main(step: Step, at: datetime) -> None:
    figures = _figures(mains=31_500, service_lines=4_200, meters=5_600)
    save_worksheet(billing(), at, FOUNDRY.number, "extension", "Main to the new core shop", figures)


def _figures(**costs: int) -> dict[str, Decimal]:
    return {key: Decimal(value) for key, value in {**costs, "federal_tax": 21, "state_tax": 0}.items()}
