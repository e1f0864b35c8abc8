"""Local taxes, the pipeline's charges, days that staff treat otherwise, and a proposed rate case."""

from collections.abc import Iterator
from datetime import date, datetime
from decimal import Decimal
from functools import partial

from billing.adjustments.pipeline_charges import PipelineChargeRow, record_pipeline_charges
from billing.adjustments.taxes import TaxRow, record_taxes
from billing.rate_cases.operations import propose, reprice_batch
from portal.demo import cast
from portal.demo.story import Beat, Step, billing, gas_supply, on
from transport.balancing.operations import treat_days
from transport.balancing.rules import TreatmentKind
from transport.gas_day import DAY, HOUR
from transport.tariffs.operations import shipped_sources


def beats(step: Step) -> Iterator[Beat]:
    yield Beat(on(step.first_day - 12 * DAY, 11), enter_tax)
    for count, town, kind, direction, amount in (
        (-6, cast.RAPID_CITY, "nomination-variance", "both", "385.00"),
        (-2, cast.PIERRE, "overrun", "over", "240.00"),
        (-1, cast.BISMARCK, "daily-imbalance", "both", "1260.00"),
    ):
        day = step.month(count) + 10 * DAY
        row = PipelineChargeRow(f"EIP-{day:%y%m}", cast.gate(town), day, kind, direction, Decimal(amount))
        yield Beat(on(day + 12 * DAY, 13), partial(pass_on, row))
    undelivered, flood = step.month(-1) + 8 * DAY, step.month(-7) + 4 * DAY
    asked = "The shipper's supply failed, and the customer asked for sales gas in its place."
    washed_out = "A washout closed the lateral's road, and the plant could not keep to its schedule."
    yield Beat(
        on(undelivered + 2 * DAY, 10),
        partial(treat, cast.POTATO, TreatmentKind.REPLACEMENT, undelivered, asked),
    )
    yield Beat(
        on(flood + 3 * DAY, 10), partial(treat, cast.SAWMILL, TreatmentKind.FORCE_MAJEURE, flood, washed_out)
    )
    yield Beat(step.opened_at - HOUR / 4, propose_rates)


def enter_tax(step: Step, at: datetime) -> None:
    record_taxes(billing(), at, [TaxRow(cast.RAPID_CITY, "Example city tax", Decimal(2), step.first_day)])


def pass_on(row: PipelineChargeRow, step: Step, at: datetime) -> None:
    record_pipeline_charges(billing(), at, [row])


def treat(site: cast.Site, kind: TreatmentKind, day: date, reason: str, step: Step, at: datetime) -> None:
    treat_days(gas_supply(), at, site.number, kind, day, day, reason)


def propose_rates(step: Step, at: datetime) -> None:
    source = next(text for text in shipped_sources() if "[tariffs.ND-81]" in text)
    source = source.replace("effective_from = 2024-12-01", f"effective_from = {step.month(3)}")
    case = propose(billing(), at, "A made-up rate case for North Dakota", source.replace("0.699", "0.742"))
    while reprice_batch(at, case.pk):
        pass
