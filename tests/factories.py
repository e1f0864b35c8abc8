"""Parties and agreements for tests, stored directly so that a test sets up only what it is about."""

from datetime import UTC, date, datetime
from decimal import Decimal
from itertools import count
from zoneinfo import ZoneInfo

from transport.actors import CLIENTS, Actor
from transport.agreements.models import Agreement, Appointment, Meter, ReceiptPoint, Terms
from transport.options.models import OptionValue
from transport.parties.models import Organization, User
from transport.parties.options import TWO_STEP_FOR_STAFF

SYSTEM = Actor.system("command")
LONG_AGO = datetime(2012, 1, 1, tzinfo=UTC)
_serial = count(1)


def central(text):
    """An instant from Central wall time, such as "2025-01-14 11:30"."""
    return datetime.fromisoformat(text).replace(tzinfo=ZoneInfo("America/Chicago")).astimezone(UTC)


def day(value):
    return date.fromisoformat(value) if isinstance(value, str) else value


def make_organization(name, role="customer"):
    if isinstance(name, Organization):
        return name
    return Organization.objects.update_or_create(name=name, defaults={f"is_{role}": True})[0]


def make_user(role, organization=None, **fields):
    if role in CLIENTS:
        organization = make_organization(organization or f"Example {role} {next(_serial)}", role)
    else:  # so that a test's staff reach their pages with no authenticator app
        OptionValue.objects.get_or_create(key=TWO_STEP_FOR_STAFF.key, defaults={"text": "no"})
    fields.setdefault("email", f"{role}{next(_serial)}@example.com")
    return User.objects.create(role=role, organization=organization, password="!", **fields)


def make_agreement(
    number="A1",
    tariff="SD-81",
    start="2025-01-01",
    end=None,
    *,
    customer=None,
    agent=None,
    shipper=None,
    point="Pierre",
    meter=None,
    max_daily_dk=5000,
    **terms,
):
    """`meter` is a dict of Meter fields; its number is M-<number> unless given."""
    dates = {"start": day(start), "end": day(end)}
    customer = make_organization(customer or f"Customer {number}")
    agreement = Agreement.objects.create(number=number, customer=customer, tariff_id=tariff, **dates)
    meter = {"number": f"M-{number}", **(meter or {})}
    Terms.objects.create(
        agreement=agreement,
        meter=Meter.objects.update_or_create(number=meter["number"], defaults=meter)[0],
        receipt_point=point and ReceiptPoint.objects.get_or_create(name=point)[0],
        max_daily_dk=max_daily_dk and Decimal(max_daily_dk),
        recorded_at=LONG_AGO,
        **dates,
        **terms,
    )
    for role, organization in (("agent", agent), ("shipper", shipper)):
        if organization:
            make_appointment(agreement, organization, role, **dates)
    return agreement


def make_appointment(agreement, organization, role="agent", start=None, end=None, **fields):
    return Appointment.objects.create(
        agreement=agreement,
        organization=make_organization(organization, role),
        role=role,
        start=day(start) or agreement.start,
        end=day(end),
        recorded_at=LONG_AGO,
        **fields,
    )
