"""A tariff version as the blocks of its page."""

from calendar import month_name
from collections.abc import Iterator, Sequence
from datetime import date, time
from decimal import Decimal
from itertools import pairwise
from typing import NamedTuple

from django.urls import reverse
from django.utils import dateformat

from billing.charges.wording import dollars as exact_dollars
from portal.pages.kit import Block, Card, Column, Facts, Link, Row, Table, Text
from portal.templatetags.figures import number, price
from transport.balancing.tiers import band
from transport.tariffs.schema import CashOut, DailyCashOut, Price, Schedule, TariffVersion, Tier

_METHODS = {
    "slice": "Each slice of the imbalance takes its own tier's price.",
    "whole": "The whole imbalance takes the price of the highest tier that it reaches.",
}
_BASES = {"use": "Percentages are of transported use.", "receipts": "Percentages are of receipts."}


class Rate(NamedTuple):
    charge: str
    rate: str | Link
    cite: str


def tariff_url(code: str, day: date | None = None) -> str:
    return reverse("tariffs:detail", args=[code]) + (f"?day={day}" if day else "")


def blocks(version: TariffVersion, day: date) -> Iterator[Block]:
    rates = [(charge, [rate, Text(cite, muted=True)]) for charge, rate, cite in _rates(version, day)]
    yield Card("Rates", Facts(rates))
    if version.cash_out:
        yield _monthly(version.cash_out)
    if version.daily_cash_out:
        yield _daily(version.daily_cash_out)
    if version.nominations:
        yield from _nominations(version)
    yield Row([_availability(version), *_curtailment(version)])
    if version.readings:
        readings = [(topic.replace("-", " ").capitalize(), text) for topic, text in version.readings.items()]
        yield Card(
            "Readings", Facts(readings), note="What Citygate does where the sheets are silent or not on hand."
        )


def _amount(charge: Price, per: str) -> str:
    if charge.rate is None:
        return f"The price series {charge.series}, {per}"
    return f"{price(charge.rate) if per == 'a dk' else exact_dollars(charge.rate)} {per}"


def _months(months: Sequence[int]) -> str:
    names = [month_name[month] for month in months]
    in_a_run = all((later - earlier) % 12 == 1 for earlier, later in pairwise(months))
    return f"{names[0]} to {names[-1]}" if in_a_run and len(names) > 2 else ", ".join(names)


def _rates(version: TariffVersion, day: date) -> Iterator[Rate]:
    basic, delivery, small = version.basic, version.delivery, f"under {version.small_meter_under_cfh} cfh"
    text = _amount(basic, f"a {basic.per}")
    if basic.small_meter_rate is not None:
        text += f", or {exact_dollars(basic.small_meter_rate)} for a meter {small}"
    if basic.waived_with_interruptible_sales:
        text += ", waived with interruptible sales service"
    yield Rate("Basic service charge", text, basic.cite)
    text = _amount(delivery, "a dk")
    if delivery.minimum is not None:
        term = f"{delivery.least_negotiated_days} days or more"
        text += f", negotiable down to {price(delivery.minimum)} for {term}"
    yield Rate(
        "Transportation" if version.is_transportation else "Distribution delivery", text, delivery.cite
    )
    if version.fuel:
        yield Rate(
            "Fuel charge", f"{_amount(version.fuel, 'a dk')}, except at transmission level", version.fuel.cite
        )
    if gas := version.gas:
        yield Rate("Cost of gas", _amount(gas, "a dk"), gas.cite)
        for season in gas.seasons:
            yield Rate(
                f"Cost of gas, {_months(season.months)}", f"The price series {season.series}, a dk", gas.cite
            )
    for rider in version.riders.values():
        yield Rate(rider.name, _amount(rider, "a dk"), rider.cite)
    if weather := version.weather:
        text = (
            f"{_months(weather.months)}: delivery rate × use above base × "
            "(normal − actual degree days) ÷ actual. "
            f"Base use is {number(weather.base_daily_dk)} dk a day"
        )
        if weather.small_meter_base_daily_dk is not None:
            text += f", or {number(weather.small_meter_base_daily_dk)} for a meter {small}"
        yield Rate("Weather adjustment", text, weather.cite)
    if minimum := version.minimum_bill:
        text = (
            "The basic service charge"
            if minimum.amount is None
            else f"{exact_dollars(minimum.amount)} a month"
        )
        yield Rate("Minimum bill", text, minimum.cite)
    if discount := version.employee_discount:
        yield Rate("Employee discount", f"{discount.share} of the bill", discount.cite)
    if balancing := version.balancing:
        text = (
            f"{price(balancing.rate)} a dk beyond a tolerance, in place of the tiers, if the utility sets one"
        )
        yield Rate("Balancing charge", text, balancing.cite)
    yield from _other_tariffs(version, day)
    for kind, cite in version.pipeline_charges.items():
        yield Rate(f"Pipeline's {kind.replace('-', ' ')} charge", "Passed on pro rata", cite)


def _other_tariffs(version: TariffVersion, day: date) -> Iterator[Rate]:
    def at(code: str) -> Link:
        return Link(f"At {code}", tariff_url(code, day))

    if firm := version.firm:
        yield Rate("Firm gas", at(firm.tariff), firm.cite)
        for code in firm.alternatives:
            yield Rate("Firm gas, where the agreement says so", at(code), firm.cite)
        yield Rate("Company-supplied gas", at(firm.tariff), firm.supplied_cite)
    if version.replacement:
        yield Rate("Replacement sales", at(version.replacement.tariff), version.replacement.cite)


def _tiers(title: str, tiers: Sequence[Tier], above: Decimal = Decimal(0)) -> Table:
    rows = []
    for tier in tiers:
        rows.append((band(above, tier.up_to).capitalize(), f"{number(tier.percent)}%"))
        above = tier.up_to or above
    columns = [Column(title, lambda row: row[0]), Column("Of the price", lambda row: row[1], numeric=True)]
    return Table(title, columns, rows)


def _both_ways(schedule: Schedule, above: Decimal = Decimal(0)) -> Row:
    return Row(
        [
            _tiers("Delivered more than used", schedule.undertake, above),
            _tiers("Used more than delivered", schedule.overtake, above),
        ]
    )


def _monthly(terms: CashOut) -> Card:
    index, names = terms.index, " and ".join(terms.index.series)
    rule = (
        f"The month's price of {names}"
        if index.rule == "single"
        else f"The mean of the month's prices of {names}"
    )
    facts = [
        ("Undertake", f"The utility pays the lesser of WACOG and the index ({terms.undertake_cite})"),
        ("Overtake", f"The customer pays the greater of the two ({terms.overtake_cite})"),
        ("WACOG", f"The utility's weighted average cost of gas: the month's price of {terms.wacog}"),
        ("Index", f"{rule} ({index.cite})"),
    ]
    note = f"{_METHODS[terms.tier_method]} {_BASES[terms.percent_of]} Nothing carries into the next month."
    return Card("Monthly imbalance", [_both_ways(terms), Facts(facts)], note=note)


def _daily(terms: DailyCashOut) -> Card:
    facts = [
        ("Tolerance", f"{number(terms.tolerance)}% of each day goes on to the month ({terms.cite})"),
        (
            "Price",
            f"The latest {terms.series} on or before the gas day, at most {terms.most_days_old} days old",
        ),
    ]
    note = f"{_METHODS[terms.tier_method]} {_BASES[terms.percent_of]}"
    return Card("Daily imbalance", [_both_ways(terms, terms.tolerance), Facts(facts)], note=note)


def _nominations(version: TariffVersion) -> Iterator[Card]:
    rules, clock = version.nominations, version.clock
    if rules is None:
        return

    def shown(value: time | None) -> str | None:
        return None if value is None else f"{dateformat.time_format(value, 'g:i a')} {clock.label}"

    unit = "business day" if rules.business_days else "day"
    when = {0: "The same day", 1: f"The {unit} before"}
    columns = [
        Column("Cycle", "name"),
        Column("On", lambda cycle: when.get(cycle.days_before, f"{cycle.days_before} {unit}s before")),
        Column("Nominate by", lambda cycle: shown(cycle.nominate_by)),
        Column("Confirm by", lambda cycle: shown(cycle.confirm_by)),
        Column("Scheduled by", lambda cycle: shown(cycle.scheduled_by)),
        Column("Flows from", lambda cycle: shown(cycle.flows_from or clock.starts_at)),
    ]
    columns = [column for column in columns if any(column.read(cycle) for cycle in rules.cycles)]
    note = f"A gas day starts at {shown(clock.starts_at)} ({clock.zone}). See {rules.cite}."
    yield Card("Nominations", Table("Nomination cycles", columns, rules.cycles), note=note)


def _availability(version: TariffVersion) -> Card:
    limits = version.eligibility
    bounds = (("above", limits.yearly_dk_above), ("up to", limits.yearly_dk_up_to))
    yearly = ", ".join(f"{word} {number(dk)} dk" for word, dk in bounds if dk is not None)
    least = limits.input_btu_per_hour_above
    facts = [
        ("Yearly use", yearly.capitalize() or "Any"),
        ("Input rating", least and f"Above {least:,} Btu an hour"),
        ("Term", limits.least_months and f"{limits.least_months} months or more"),
        ("Communities", ", ".join(limits.communities) or "All that are served"),
        ("Sheet", limits.cite),
    ]
    note = [Text(limits.note)] if limits.note else []
    return Card("Availability", [*note, Facts([pair for pair in facts if pair[1]])])


def _curtailment(version: TariffVersion) -> Iterator[Card]:
    if terms := version.curtailment:
        size = f"{terms.size.capitalize()} interruptible"
        if terms.large_above_dk is not None:
            size = f"Small interruptible up to {number(terms.large_above_dk)} dk a year, large above that"
        rate = exact_dollars(terms.penalty_per_dk)
        penalty = f"{rate} a dk above the allowance, or the pipeline's penalty if greater"
        yield Card(
            "Curtailment", Facts([("Class", size), ("Failing to curtail", penalty), ("Sheet", terms.cite)])
        )
