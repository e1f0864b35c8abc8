from typing import Any

from django import forms
from django.db.models import QuerySet
from django.urls import reverse

from portal.pages.kit import Badge, Button, Column, FormPage, Link, ListPage, MonthField
from portal.pages.kit.lists import DayFilter
from portal.pages.statements.addresses import MonthForm
from portal.templatetags.figures import gas_day, month, number
from transport.actors import STAFF
from transport.batches import Outcome
from transport.gas_day import add_months, month_of, month_span
from transport.tables import IN_FORCE
from transport.weather.models import DailyWeather
from transport.weather.operations import KEEPERS, DegreeDaysRow, record_degree_days
from transport.weather.queries import communities_in, weather_of_month
from transport.weather.rules import MonthWeather, heating_degrees


class DegreeDays(ListPage):
    roles = STAFF
    title = "Degree days"
    lead = "The weather adjustment compares a community's normal and actual heating degree days."
    empty = "No agreement names a community in this month, and no degree days are entered for it."
    filter_form = MonthForm

    def get_initial(self) -> dict[str, Any]:
        return {"month": f"{add_months(month_of(self.at.date()), -1):%Y-%m}"}

    def get_rows(self) -> list[MonthWeather]:
        chosen = self.chosen["month"]
        return list(weather_of_month(communities_in(chosen), chosen).values())

    def get_columns(self) -> list[Column]:
        return [
            Column("Community", "community"),
            Column("Month", lambda row: self.chosen["month"], month),
            Column("Normal", "normal", number),
            Column("Actual", "actual", number),
            Column("Source", self._source),
            Column("", self._enter, csv=False),
        ]

    def get_actions(self) -> list[Link]:
        return [
            Button("Upload a file", reverse("files:upload", query={"kind": "degree-days"})),
            Button("Enter degree days", reverse("weather:enter"), primary=True),
        ]

    def _source(self, row: MonthWeather) -> Badge:
        if row.actual is None:
            reported = f"{row.days_reported} of {month_span(self.chosen['month']).days} days reported"
            return Badge(f"Actual missing: {reported}" if row.days_reported else "Missing", "warn")
        if row.normal is None:
            return Badge("Normal missing", "warn")
        return Badge("Daily highs and lows" if row.from_daily else "Entered for the month")

    def _enter(self, row: MonthWeather) -> Button:
        known = {"normal": row.normal, "actual": None if row.from_daily else row.actual}
        query = {"community": row.community, "month": f"{self.chosen['month']:%Y-%m}"}
        query |= {name: f"{value:f}" for name, value in known.items() if value is not None}
        return Button("Enter" if row.normal is None else "Correct", reverse("weather:enter", query=query))


class DegreeDaysForm(forms.Form):
    community = forms.CharField(max_length=200, help_text="As it is written on the agreements.")
    month = MonthField()
    normal = forms.DecimalField(label="Normal degree days", min_value=0)
    actual = forms.DecimalField(
        label="Actual degree days",
        min_value=0,
        required=False,
        help_text="Leave this blank to add them up from the daily weather, once the month is complete.",
    )


class EnterDegreeDays(FormPage):
    roles = KEEPERS
    title = "Enter degree days"
    form_class = DegreeDaysForm
    submit_label = "Record degree days"
    success_message = "The degree days are recorded."

    def perform(self, data: dict[str, Any]) -> Outcome:
        return record_degree_days(self.actor, self.at, [DegreeDaysRow(**data)])

    def get_success_url(self, result: Outcome) -> str:
        return reverse("weather:months", query={"month": f"{self.form.cleaned_data['month']:%Y-%m}"})


class Days(ListPage):
    roles = STAFF
    title = "Daily weather"
    lead = "A day's degree days are 65 °F less the mean of its high and low, and never below 0."
    empty = "No daily weather yet. Upload a station's highs and lows."
    search = ["community"]
    filters = {"since": DayFilter("day", "gte", label="From"), "until": DayFilter("day", "lte", label="To")}
    columns = [
        Column("Community", "community"),
        Column("Day", "day", gas_day),
        Column("High", "high", number, unit="°F"),
        Column("Low", "low", number, unit="°F"),
        Column("Degree days", lambda row: heating_degrees(row.high, row.low), number),
        Column("Normal", "normal", number),
    ]

    def get_rows(self) -> QuerySet[DailyWeather]:
        return DailyWeather.objects.filter(IN_FORCE).order_by("-day", "community")

    def get_actions(self) -> list[Link]:
        return [Button("Upload a file", reverse("files:upload", query={"kind": "weather"}), primary=True)]
