"""The charges for service itself: basic, per dk, and the riders on gas that the utility sells."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal

from billing.charges.sheet import Sheet
from billing.charges.stretches import Stretch
from billing.charges.wording import dates_text, days_text, dk_text, dollars
from billing.prices.rules import Found
from transport.quantities import ZERO, counted, plain
from transport.tariffs.rules import TariffBook
from transport.tariffs.schema import TariffVersion


@dataclass(slots=True)
class _WeatherUse:
    used: Decimal = ZERO
    days_at_base: dict[Decimal, int] = field(default_factory=dict)


class ServiceCharges:
    def __init__(self, sheet: Sheet, book: TariffBook):
        self.sheet, self.book = sheet, book
        self._weather: dict[tuple[str, Decimal, str], _WeatherUse] = {}  # by community, rate and citation

    def add(self, stretches: Sequence[Stretch]) -> None:
        waived: list[date] = []
        for stretch in stretches:
            version = stretch.version
            if version.basic.waived_with_interruptible_sales and stretch.terms.also_interruptible_sales:
                waived += stretch.days
            else:
                self._basic("basic", version, stretch, stretch.days)
            if version.is_transportation:
                self._transport(stretch)
            else:
                dk, days = stretch.quantity("sold")
                self._sale("", version, dk, days, stretch.negotiated)
                self._riders(version, stretch, dk, days, len(stretch.days), stretch.negotiated)
            self._firm(stretch)
            self._utility_gas(stretch)
        if waived:
            self.sheet.notes.append(
                f"The basic service charge is waived for {days_text(waived)}, "
                "because the customer also takes interruptible sales service."
            )
        self.sheet.close_tallies()
        for (community, rate, cite), use in self._weather.items():
            self._weather_line(community, rate, cite, use)

    def _basic(self, charge: str, version: TariffVersion, stretch: Stretch, days: Sequence[date]) -> None:
        basic = version.basic
        if basic.small_meter_rate is not None and version.is_small_meter(stretch.terms.meter_cfh):
            source = f"the {version.code} rate for a meter under {version.small_meter_under_cfh} cfh"
            price: Found | None = Found(basic.small_meter_rate, source)
        else:
            price = self.sheet.price(basic, f"the {version.code} rate")
        self.sheet.tally(charge, basic.per, Decimal(len(days)), price, basic.cite, days)

    def _delivery_price(self, version: TariffVersion, negotiated: Decimal | None) -> Found | None:
        least, most = version.min_rate, version.max_rate
        if least is None or most is None:
            return self.sheet.price(version.delivery, f"the {version.code} rate")
        if negotiated is None:
            return Found(most, f"the {version.code} maximum rate")
        if least <= negotiated <= most:
            return Found(negotiated, "the negotiated rate")
        # A later version can move the limits past a rate that was agreed under an earlier one.
        limit, name = (least, "minimum") if negotiated < least else (most, "maximum")
        return Found(
            limit, f"the {version.code} {name}, which the negotiated {dollars(negotiated)} lies beyond"
        )

    def _transport(self, stretch: Stretch) -> None:
        version = stretch.version
        dk, days = stretch.quantity("transported")
        if not dk:
            return
        rate = self._delivery_price(version, stretch.negotiated)
        self.sheet.tally("transport", "dk", dk, rate, version.delivery.cite, days)
        if version.fuel and not stretch.terms.transmission_level:
            price = self.sheet.price(version.fuel, f"the {version.code} rate")
            self.sheet.tally("fuel", "dk", dk, price, version.fuel.cite, days)

    def _sale(
        self, prefix: str, version: TariffVersion, dk: Decimal, days: Sequence[date],
        negotiated: Decimal | None = None, under: str = "",
    ) -> None:  # fmt: skip
        """Delivery and cost of gas. `under` is the paragraph that sends the gas to this sales tariff."""
        if not dk or version.gas is None:
            return
        sheet, gas, cite = self.sheet, version.gas, f"{under}; " if under else ""
        rate = self._delivery_price(version, negotiated)
        sheet.tally(f"{prefix}delivery", "dk", dk, rate, cite + version.delivery.cite, days)
        price = sheet.price(gas, f"the {version.code} rate", gas.seasonal_series(days[0]))
        sheet.tally(f"{prefix}gas", "dk", dk, price, cite + gas.cite, days)

    def _firm(self, stretch: Stretch) -> None:
        firm = stretch.version.firm
        firm_days = [facts.day for facts in stretch.facts if facts.firm_daily_dk]
        if not (firm and firm_days):
            return
        if version := self._in_force(stretch.terms.firm_tariff or firm.tariff, firm_days):
            dk, days = stretch.quantity("firm")
            self._basic("firm-basic", version, stretch, firm_days)
            self._sale("firm-", version, dk, days, under=firm.cite)
            self._riders(version, stretch, dk, days, len(firm_days))

    def _utility_gas(self, stretch: Stretch) -> None:
        """Gas that the utility supplied in place of the customer's own. It carries no riders."""
        firm, replacement = stretch.version.firm, stretch.version.replacement
        dk, days = stretch.quantity("supplied")
        if dk and firm and (version := self._in_force(stretch.terms.firm_tariff or firm.tariff, days)):
            self._sale("supplied-", version, dk, days, under=firm.supplied_cite)
        dk, days = stretch.quantity("replacement")
        if dk and replacement is None:
            code = stretch.version.code
            self.sheet.block(
                "tariff", f"{code} offers no replacement sales ({dates_text(days)}).", code, days
            )
        elif dk and replacement and (version := self._in_force(replacement.tariff, days)):
            self._sale("replacement-", version, dk, days, under=replacement.cite)

    def _in_force(self, code: str, days: Sequence[date]) -> TariffVersion | None:
        version = self.book.version(code, days[0])
        if version is None or version.is_transportation:
            self.sheet.block(
                "tariff", f"No sales tariff {code} is in force on {dates_text(days)}.", code, days
            )
            return None
        return version

    def _riders(
        self, version: TariffVersion, stretch: Stretch, dk: Decimal, days: Sequence[date], service_days: int,
        negotiated: Decimal | None = None,
    ) -> None:  # fmt: skip
        if dk:
            for charge, rider in version.riders.items():
                price = self.sheet.price(rider, f"the {version.code} rate")
                self.sheet.tally(charge, "dk", dk, price, rider.cite, days, rider.name)
        weather = version.weather
        if weather is None or self.sheet.inputs.month.month not in weather.months:
            return
        if not dk and version.delivery.series:
            return
        if rate := self._delivery_price(version, negotiated):
            base = weather.base_daily_dk
            if weather.small_meter_base_daily_dk is not None and version.is_small_meter(
                stretch.terms.meter_cfh
            ):
                base = weather.small_meter_base_daily_dk
            use = self._weather.setdefault((stretch.terms.community, rate.price, weather.cite), _WeatherUse())
            use.used += dk
            use.days_at_base[base] = use.days_at_base.get(base, 0) + service_days

    def _weather_line(self, community: str, rate: Decimal, cite: str, use: _WeatherUse) -> None:
        sheet, inputs = self.sheet, self.sheet.inputs
        sensitive = use.used - sum(base * count for base, count in use.days_at_base.items())
        if sensitive <= 0 or not rate:
            return
        if not community:
            sheet.block(
                "community", "The weather adjustment needs degree days, and the agreement names no community."
            )
            return
        found = next((row for row in inputs.weather if row.community.lower() == community.lower()), None)
        if found is None:
            if inputs.running:
                sheet.notes.append(
                    "The weather adjustment is left out until the month's degree days are known."
                )
            else:
                sheet.block(
                    "degree-days", f"{community} has no degree days for {inputs.month:%Y-%m}.", community
                )
            return
        if not found.actual:
            return
        normal, actual = plain(found.normal), plain(found.actual)
        bases = " and ".join(f"{counted(n, 'day')} × {dk_text(base)}" for base, n in use.days_at_base.items())
        sheet.add_flat(
            "weather",
            rate * sensitive * (found.normal - found.actual) / found.actual,
            f"{dk_text(use.used)} less base use of {bases} leaves {dk_text(sensitive)} sensitive to weather. "
            f"{community} had {actual} degree days against a normal {normal}. "
            f"{dollars(rate)} × {dk_text(sensitive)} × ({normal} − {actual}) ÷ {actual}",
            f"{plain(rate)}*{plain(sensitive)}*({normal}-{actual})/{actual}",
            cite,
        )
