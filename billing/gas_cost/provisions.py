"""A state's cost-of-gas provision, read from TOML. Stored files are read with this in every later release."""

import tomllib
from datetime import date, timedelta
from decimal import Decimal
from functools import cache, lru_cache
from pathlib import Path
from typing import Annotated, Literal, Self

from pydantic import Field, StringConstraints, ValidationError, model_validator

from transport.gas_day import add_months
from transport.refusals import Problem, Refusal
from transport.tariffs.schema import Amount, Code, Months, Slug, Table, Text


class OffPeak(Table):
    """A season whose gas has a price of its own and bears no demand cost."""

    name: Text
    months: Months
    series: Slug


class Rate(Table):
    code: Code
    series: Slug
    interruptible: bool = False
    off_peak: OffPeak | None = None


class Margin(Table):
    """Revenue that is shared with firm customers."""

    name: Text
    percent: Annotated[Decimal, Field(ge=0, le=100)]
    source: Literal["above-minimum", "entered"]


class Provision(Table):
    state: Annotated[str, StringConstraints(pattern=r"^[A-Z]{2}$")]
    name: Text
    cite: Text
    sheet: Text
    threshold: Amount  # the change a dk at which a filing is due
    annual_month: Annotated[int, Field(ge=1, le=12)]
    notice_days: Annotated[int, Field(ge=0, le=365)] = 0
    needs_reasons: bool = False
    hedging: bool = False
    balances_lag_months: Annotated[int, Field(ge=1, le=12)] = 2
    interest_series: Slug
    interest_lag_months: Annotated[int, Field(ge=0, le=12)] = 0
    margin: Margin | None = None
    rates: Annotated[tuple[Rate, ...], Field(max_length=30)]
    readings: dict[Text, Text] = {}

    @property
    def firm(self) -> list[Rate]:
        return [rate for rate in self.rates if not rate.interruptible]

    @property
    def interruptible(self) -> list[Rate]:
        return [rate for rate in self.rates if rate.interruptible]

    def file_by(self, month: date) -> date:
        return month - timedelta(days=self.notice_days)

    def interest_month(self, month: date) -> date:
        return add_months(month, -self.interest_lag_months)

    @model_validator(mode="after")
    def _check_rates(self) -> Self:
        names = [name for rate in self.rates for name in (rate.code, rate.series)]
        names += [rate.off_peak.series for rate in self.rates if rate.off_peak]
        if len(names) != len(set(names)):
            raise ValueError("Each rate needs a code and a series of its own")
        if not self.firm:
            raise ValueError("At least one rate must be firm")
        if any(rate.off_peak for rate in self.interruptible):
            raise ValueError("Only a firm rate can have an off-peak season")
        return self


@lru_cache(maxsize=32)
def parse_provision(source: str) -> Provision:
    try:
        return Provision.model_validate(tomllib.loads(source.removeprefix("\ufeff"), parse_float=Decimal))
    except ValidationError as error:
        raise Refusal(
            Problem(f"{'.'.join(map(str, found['loc'])) or 'rates'}: {found['msg']}.", "source")
            for found in error.errors()
        ) from None
    except (ValueError, ArithmeticError, RecursionError) as error:
        raise Refusal(f"This is not valid TOML: {error}.", field="source") from None


@cache
def shipped_sources() -> dict[str, str]:
    texts = (path.read_text("utf-8") for path in sorted(Path(__file__).with_name("shipped").glob("*.toml")))
    return {parse_provision(text).state: text for text in texts}
