"""What a tariff version holds. Stored files and statement snapshots are read with these models in
every later release, so a new key needs a default and an old one keeps its meaning."""

from datetime import date, time
from decimal import Decimal
from fractions import Fraction
from functools import cached_property
from itertools import pairwise
from typing import Annotated, Literal, Self
from zoneinfo import ZoneInfo, available_timezones

from pydantic import AfterValidator, BaseModel, ConfigDict, Field, StringConstraints, model_validator

from transport.gas_day import EARLIEST_DAY, LATEST_DAY, GasClock, Span
from transport.tariffs.charges import CHARGES

FORMAT = 1

Code = Annotated[str, StringConstraints(pattern=r"^[A-Z0-9]+(-[A-Z0-9]+)*$", max_length=30)]
Slug = Annotated[str, StringConstraints(pattern=r"^[a-z0-9]+(-[a-z0-9]+)*$", max_length=60)]
Text = Annotated[str, StringConstraints(strip_whitespace=True, min_length=1, pattern=r"^[^\x00]*$")]
Amount = Annotated[Decimal, Field(ge=0, lt=100_000_000, decimal_places=6)]
Percent = Annotated[Decimal, Field(ge=0, le=1000, decimal_places=4)]
Day = Annotated[date, Field(ge=EARLIEST_DAY, le=LATEST_DAY)]
Months = Annotated[tuple[Annotated[int, Field(ge=1, le=12)], ...], Field(min_length=1)]


def _wall_time(value: time) -> time:
    if value.tzinfo:
        raise ValueError("Leave the offset out: times are on the tariff's own clock.")
    return value


def _zone(name: str) -> str:
    try:
        ZoneInfo(name)
    except (KeyError, ValueError, OSError):
        near = sorted(zone for zone in available_timezones() if name.lower() in zone.lower())
        example = near[0] if near else "America/Chicago"
        raise ValueError(f"“{name}” is not a time zone. Write one such as {example}.") from None
    return name


WallTime = Annotated[time, AfterValidator(_wall_time)]


class Table(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid")


class Clock(Table):
    zone: Annotated[str, AfterValidator(_zone)]
    starts_at: WallTime
    label: Text


class Price(Table):
    """A rate that the sheet prints, or the name of a series that staff enter."""

    rate: Amount | None = None
    series: Slug | None = None
    cite: Text

    @model_validator(mode="after")
    def _one_source(self) -> Self:
        if (self.rate is None) == (self.series is None):
            raise ValueError("Give either a rate or a series.")
        return self


class Basic(Price):
    per: Literal["month", "day"]
    small_meter_rate: Amount | None = None
    waived_with_interruptible_sales: bool = False


class Delivery(Price):
    """Per dk. With a minimum it is negotiable, and `rate` is the maximum."""

    minimum: Amount | None = None
    least_negotiated_days: Annotated[int, Field(ge=1, le=3660)] = 30

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        if self.minimum is not None and (self.rate is None or self.minimum > self.rate):
            raise ValueError("A minimum needs a rate at or above it, which is the maximum.")
        return self


class Season(Table):
    name: Text
    months: Months
    series: Slug


class Gas(Price):
    seasons: tuple[Season, ...] = ()  # months that take another series

    @model_validator(mode="after")
    def _one_season_a_month(self) -> Self:
        months = [month for season in self.seasons for month in season.months]
        if len(months) != len(set(months)):
            raise ValueError("A month is in two seasons.")
        return self

    def seasonal_series(self, day: date) -> str | None:
        return next((season.series for season in self.seasons if day.month in season.months), None)


class Rider(Price):
    """A further charge on each dk sold."""

    name: Text


class Weather(Table):
    months: Months
    base_daily_dk: Amount
    small_meter_base_daily_dk: Amount | None = None
    cite: Text


class MinimumBill(Table):
    amount: Amount | None = None  # a month; the basic charge where none is given
    cite: Text


class EmployeeDiscount(Table):
    share: Annotated[str, StringConstraints(pattern=r"^[1-9][0-9]{0,3}/[1-9][0-9]{0,3}$")]
    cite: Text

    @model_validator(mode="after")
    def _at_most_all(self) -> Self:
        if Fraction(self.share) > 1:
            raise ValueError("The share cannot be more than the whole bill.")
        return self


class Firm(Table):
    """The sales tariff that prices firm and company-supplied gas."""

    tariff: Code
    alternatives: tuple[Code, ...] = ()
    cite: Text
    supplied_cite: Text


class Replacement(Table):
    tariff: Code
    cite: Text


class Curtailment(Table):
    size: Literal["small", "large", "by-use"]
    large_above_dk: Amount | None = None  # a year, for "by-use"
    penalty_per_dk: Amount
    cite: Text

    @model_validator(mode="after")
    def _has_threshold(self) -> Self:
        if (self.size == "by-use") != (self.large_above_dk is not None):
            raise ValueError('Give large_above_dk when the size is "by-use", and only then.')
        return self

    def is_large(self, yearly_dk: Decimal) -> bool:
        return self.size == "large" if self.large_above_dk is None else yearly_dk > self.large_above_dk


class Tier(Table):
    up_to: Percent | None = None  # of the base, included; the last tier has none
    percent: Percent  # of the price


def _ascending(tiers: tuple[Tier, ...]) -> tuple[Tier, ...]:
    bounds = [tier.up_to for tier in tiers[:-1] if tier.up_to is not None]
    if not tiers or tiers[-1].up_to is not None or len(bounds) != len(tiers) - 1:
        raise ValueError("Every tier but the last needs up_to, and the last has none.")
    if any(low >= high for low, high in pairwise([Decimal(0), *bounds])):
        raise ValueError("Each tier's up_to must be above 0 and above the one before.")
    return tiers


Tiers = Annotated[tuple[Tier, ...], AfterValidator(_ascending)]


class Index(Table):
    """`single`: the one price dated in the month. `mean`: of all the month's prices of every series."""

    rule: Literal["single", "mean"]
    series: Annotated[tuple[Slug, ...], Field(min_length=1)]
    least_prices: Annotated[int, Field(ge=1, le=31)] = 1
    decimals: Annotated[int, Field(ge=0, le=6)] = 4
    cite: Text

    @model_validator(mode="after")
    def _series_fit(self) -> Self:
        if self.rule == "single" and len(self.series) > 1:
            raise ValueError('The rule "single" takes one series.')
        if len(set(self.series)) != len(self.series):
            raise ValueError("A series is named twice.")
        return self


class Schedule(Table):
    tier_method: Literal["slice", "whole"] = "slice"
    percent_of: Literal["use", "receipts"] = "use"
    undertake: Tiers
    overtake: Tiers


class CashOut(Schedule):
    wacog: Slug
    index: Index
    undertake_cite: Text
    overtake_cite: Text
    excused_cite: Text | None = None  # the utility's own cut, and force majeure


class DailyCashOut(Schedule):
    tolerance: Percent
    series: Slug
    most_days_old: Annotated[int, Field(ge=0, le=31)] = 5
    cite: Text

    @model_validator(mode="after")
    def _above_tolerance(self) -> Self:
        for first in (self.undertake[0], self.overtake[0]):
            if first.up_to is not None and first.up_to <= self.tolerance:
                raise ValueError("The first tier's up_to must be above the tolerance.")
        return self


class Balancing(Table):
    """Takes the place of the tiers once the operator sets its tolerance."""

    rate: Amount
    cite: Text


class Cycle(Table):
    """Its times fall on the calendar day that is `days_before` the gas day's date."""

    code: Slug
    name: Text
    days_before: Annotated[int, Field(ge=0, le=7)] = 1
    nominate_by: WallTime
    confirm_by: WallTime | None = None
    scheduled_by: WallTime | None = None
    flows_from: WallTime | None = None  # only for a cycle that starts inside the gas day

    @property
    def intraday(self) -> bool:
        return self.flows_from is not None


class Nominations(Table):
    business_days: bool  # deadlines fall on business days only, unless the agreement says otherwise
    weekend_reminder: bool = False
    cycles: Annotated[tuple[Cycle, ...], Field(min_length=1)]
    cite: Text

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        deadlines = [(-cycle.days_before, cycle.nominate_by) for cycle in self.cycles]
        if any(first >= second for first, second in pairwise(deadlines)):
            raise ValueError("List the cycles in the order of their deadlines.")
        if len({cycle.code for cycle in self.cycles}) != len(self.cycles):
            raise ValueError("Two cycles have the same code.")
        if self.cycles[0].intraday:
            raise ValueError("The first cycle covers the whole gas day, so it has no flows_from.")
        if any(cycle.intraday and cycle.days_before for cycle in self.cycles):
            raise ValueError("A cycle with flows_from runs inside the gas day, so its days_before is 0.")
        return self


class Eligibility(Table):
    """A warning to staff, never a refusal."""

    yearly_dk_above: Amount | None = None
    yearly_dk_up_to: Amount | None = None
    input_btu_per_hour_above: Annotated[int, Field(ge=0)] | None = None
    least_months: Annotated[int, Field(ge=1, le=600)] | None = None  # of an agreement's term
    communities: tuple[Text, ...] = ()
    customer_class: Literal["general", "residential", "named"] = "general"
    note: Text | None = None
    cite: Text | None = None


class TariffVersion(Table):
    format: Literal[1]
    code: Code
    name: Text
    utility: Text
    state: Text
    service: Literal["transportation", "sales"]
    interruptible: bool
    example: bool = False
    effective_from: Day
    effective_to: Day | None = None  # a later version ends it too
    sheet: Text
    clock: Clock
    small_meter_under_cfh: Annotated[int, Field(ge=1)] = 500
    eligibility: Eligibility = Eligibility()
    basic: Basic
    delivery: Delivery
    fuel: Price | None = None
    gas: Gas | None = None
    riders: dict[Slug, Rider] = {}
    weather: Weather | None = None
    minimum_bill: MinimumBill | None = None
    employee_discount: EmployeeDiscount | None = None
    firm: Firm | None = None
    replacement: Replacement | None = None
    curtailment: Curtailment | None = None
    nominations: Nominations | None = None
    cash_out: CashOut | None = None
    daily_cash_out: DailyCashOut | None = None
    balancing: Balancing | None = None
    pipeline_charges: dict[Literal["daily-imbalance", "nomination-variance", "overrun"], Text] = {}
    tax_cite: Text | None = None
    readings: dict[Slug, Text] = {}

    @model_validator(mode="after")
    def _parts_fit(self) -> Self:
        if self.effective_to and self.effective_to < self.effective_from:
            raise ValueError("effective_to is before effective_from.")
        needed = ["nominations", "cash_out", "firm"] if self.is_transportation else ["gas"]
        if self.interruptible:
            needed += ["curtailment", "firm"]
        if missing := sorted({name for name in needed if getattr(self, name) is None}):
            kind = f"{'An interruptible' if self.interruptible else 'A firm'} {self.service} tariff"
            raise ValueError(f"{kind} needs these tables too: {', '.join(missing)}.")
        foreign = (
            ["gas", "riders", "weather", "employee_discount"]
            if self.is_transportation
            else ["fuel", "replacement", "nominations", "cash_out", "daily_cash_out", "balancing"]
        )
        if present := [name for name in foreign if getattr(self, name)]:
            raise ValueError(f"A {self.service} tariff cannot have: {', '.join(present)}.")
        if self.curtailment and not self.firm:
            raise ValueError(
                "A tariff with curtailment needs the table firm, to price gas taken against an order."
            )
        if taken := sorted(self.riders.keys() & CHARGES.keys()):
            raise ValueError(f"“{taken[0]}” is a charge already. Give the rider another name.")
        return self

    def __hash__(self) -> int:
        return hash((self.code, self.effective_from))

    @property
    def is_transportation(self) -> bool:
        return self.service == "transportation"

    @property
    def span(self) -> Span:
        return Span.of(self.effective_from, self.effective_to)

    @cached_property
    def gas_clock(self) -> GasClock:
        return GasClock(ZoneInfo(self.clock.zone), self.clock.starts_at, self.clock.label)

    @property
    def negotiable(self) -> bool:
        return self.delivery.minimum is not None

    @property
    def max_rate(self) -> Decimal | None:
        """Per dk; None where a series holds it."""
        return self.delivery.rate

    @property
    def min_rate(self) -> Decimal | None:
        """Per dk; None where the rate cannot be negotiated."""
        return self.delivery.minimum

    def is_small_meter(self, cfh: int | None) -> bool:
        """A meter with no rating is not small."""
        return cfh is not None and cfh < self.small_meter_under_cfh
