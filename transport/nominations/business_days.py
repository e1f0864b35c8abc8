"""The holiday calendar: the US federal one, with staff's edits."""

from dataclasses import dataclass
from datetime import date, datetime

from django.db import transaction

from transport.actors import Actor, Role
from transport.audit.operations import Event, audit
from transport.nominations.deadlines import federal_holidays
from transport.nominations.models import HolidayEdit
from transport.nominations.queries import calendar
from transport.refusals import Refusal


@dataclass(frozen=True, slots=True)
class Holiday:
    day: date
    name: str
    federal: bool
    observed: bool  # False for a federal holiday that staff made a business day


def holidays_in(year: int) -> list[Holiday]:
    edited, federal = calendar(), federal_holidays(year)
    days = sorted({*federal, *(day for day, name in edited.edits.items() if name and day.year == year)})
    return [
        Holiday(day, edited.holiday(day) or federal[day], day in federal, bool(edited.holiday(day)))
        for day in days
    ]


@transaction.atomic
def add_holiday(actor: Actor, at: datetime, day: date, name: str) -> None:
    actor.require(Role.GAS_SUPPLY)
    if not name.strip():
        raise Refusal("Give the holiday a name.", field="name")
    _edit(day, name.strip())
    audit(actor, at, Event("holiday.added", f"Made {day} a holiday: {name.strip()}"))


@transaction.atomic
def remove_holiday(actor: Actor, at: datetime, day: date) -> None:
    actor.require(Role.GAS_SUPPLY)
    if name := calendar().holiday(day):
        _edit(day, "")
        audit(actor, at, Event("holiday.removed", f"Removed the holiday on {day}: {name}"))


def _edit(day: date, name: str) -> None:
    if name == federal_holidays(day.year).get(day, ""):
        HolidayEdit.objects.filter(day=day).delete()
    else:
        HolidayEdit.objects.update_or_create(day=day, defaults={"name": name})
