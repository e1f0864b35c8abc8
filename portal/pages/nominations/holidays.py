"""The holiday calendar."""

from datetime import date
from typing import Any

from django import forms
from django.urls import reverse

from portal.pages.kit import ActionView, Badge, Button, Column, DayField, FormPage, Link, ListPage
from portal.pages.kit.lists import Rows
from portal.pages.nominations.links import address, day_in_address
from portal.templatetags.figures import gas_day
from transport.actors import EVERYONE, Role
from transport.gas_day import CENTRAL, EARLIEST_DAY, LATEST_DAY
from transport.nominations.business_days import Holiday, add_holiday, holidays_in, remove_holiday


class YearForm(forms.Form):
    year = forms.IntegerField(min_value=EARLIEST_DAY.year, max_value=LATEST_DAY.year)


def _kind(holiday: Holiday) -> Badge:
    if not holiday.observed:
        return Badge("A business day here", "warn")
    return Badge("Federal") if holiday.federal else Badge("The utility's own", "info")


def _change(holiday: Holiday) -> Button:
    if holiday.observed:
        question = f"Stop treating {gas_day(holiday.day)} as a holiday?"
        return Button(
            "Remove", reverse("nominations:remove-holiday", args=[holiday.day.isoformat()]), confirm=question
        )
    return Button("Restore", address("add-holiday", day=holiday.day, name=holiday.name))


class Holidays(ListPage):
    roles = EVERYONE
    title = "Holidays"
    lead = (
        "Where deadlines fall on business days, a holiday and the day after it close on the "
        "business day before."
    )
    empty = "This year has no holidays."
    filter_form = YearForm
    columns = [
        Column("Day", "day", gas_day),
        Column("Holiday", "name"),
        Column("Kind", _kind),
        Column("", _change, csv=False),
    ]

    def get_initial(self) -> dict[str, Any]:
        return {"year": CENTRAL.day_of(self.at).year}

    def get_rows(self) -> Rows:
        return holidays_in(self.chosen["year"])

    def get_actions(self) -> list[Link]:
        return [Button("Add a holiday", reverse("nominations:add-holiday"), primary=True)]


class HolidayForm(forms.Form):
    day = DayField()
    name = forms.CharField(max_length=200)


class AddHoliday(FormPage):
    roles = [Role.GAS_SUPPLY]
    title = "Add a holiday"
    lead = "Deadlines move at once. Nominations already accepted stay accepted."
    form_class = HolidayForm
    submit_label = "Add it"
    success_message = "The holiday is added."

    def perform(self, data: dict[str, Any]) -> date:
        add_holiday(self.actor, self.at, **data)
        return data["day"]

    def get_success_url(self, result: date) -> str:
        return address("holidays", year=result.year)


class RemoveHoliday(ActionView):
    roles = [Role.GAS_SUPPLY]
    success_message = "The holiday is removed."

    def perform(self) -> None:
        remove_holiday(self.actor, self.at, day_in_address(self.kwargs["day"]))
