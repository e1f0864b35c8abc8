"""What the metering pages have in common."""

from datetime import date
from typing import Any

from django import forms
from django.urls import reverse

from portal.pages.kit import AgreementPage, Badge, DkField
from portal.pages.kit.navigation import Entry
from portal.templatetags import figures
from transport.gas_day import ALL_DAYS, GasClock, month_of
from transport.metering.rules import MeterDay
from transport.metering.viewing import SeenDay, day_seen
from transport.refusals import NotFound
from transport.tariffs.queries import tariff_book


def url(name: str, *args: Any) -> str:
    return reverse(f"metering:{name}", args=args)


def sentence(text: str) -> str:
    return text[:1].upper() + text[1:]


def days_label(first: date, last: date) -> str:
    if first == last:
        return figures.gas_day(first)
    if month_of(first) == month_of(last):
        return f"{first:%b} {first.day} to {last.day}, {last.year}"
    return f"{figures.day(first)} to {figures.day(last)}"


def status(use: MeterDay, ended: bool = True) -> Badge:
    if use.dk is None:
        if not ended:
            return Badge("Under way")
        return Badge("Does not count" if use.measured else "No read", "bad")
    if use.estimated:
        return Badge("Estimated", "warn")
    if use.flag:
        return Badge("Under review", "warn")
    return Badge("Corrected after a test", "info") if use.error_percent is not None else Badge("Read", "good")


class NumberField(DkField):
    """A figure that is not dk, typed the same way."""

    def __init__(self, unit: str = "", *, places: int = 9, digits: int = 24, **options: Any):
        super().__init__(max_digits=digits, decimal_places=places, **options)
        self.unit = unit


def error_field(**options: Any) -> forms.Field:
    return NumberField("%", places=3, digits=6, min_value=None, **options)


class MeteringPage(AgreementPage):
    """A page of one agreement, beneath its Use or Meter tab."""

    tab = "use"
    clock: GasClock

    def load(self) -> None:
        super().load()
        self.clock = tariff_book().clock(self.agreement.tariff_id)
        self.today = self.clock.day_of(self.at)

    def get_title(self) -> str:
        return f"{self.title} · {self.agreement}" if self.title else super().get_title()

    def get_tabs(self) -> list[Entry]:
        own = url(self.tab, self.agreement.pk)
        return [Entry(tab.label, tab.url, tab.url == own) for tab in super().get_tabs()]

    def get_success_url(self, result: Any) -> str:
        return url(self.tab, self.agreement.pk)


class DayPage(MeteringPage):
    seen: SeenDay

    def load(self) -> None:
        super().load()
        try:
            self.day = date.fromisoformat(self.kwargs["day"])
        except ValueError:
            raise NotFound from None
        if self.day not in ALL_DAYS:
            raise NotFound
        self.seen = day_seen(self.actor, self.at, self.agreement, self.day)

    def day_url(self, name: str = "day") -> str:
        return url(name, self.agreement.pk, self.day)

    def get_success_url(self, result: Any) -> str:
        return self.day_url()
