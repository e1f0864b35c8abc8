"""The made-up utility that the drill works on: its files, and the credentials of its people."""

import json
from datetime import date, timedelta
from pathlib import Path
from random import Random

from django.conf import settings
from django.test import Client
from django.utils import timezone

from portal.tasks.files import LONG_BYTES
from tests.factories import SYSTEM
from transport.gas_day import month_span
from transport.notices.sending import MAIL_BATCH
from transport.options.models import OptionValue
from transport.parties.models import User
from transport.parties.options import TWO_STEP_FOR_STAFF
from transport.parties.tokens import create_token


def agreements(size):
    return [f"A{number:04}" for number in range(size)]


WITH_USERS = agreements(MAIL_BATCH + 5)  # they alone are at Pierre
MONTHS = [date(2025, month, 1) for month in (1, 2, 3, 4)]
PRICES = {"sd-wacog": "3.00", "ventura-monthly": "4.00", "sd-fuel": "0.01", "sd-70-cost-of-gas": "5.00"}
PEOPLE = {"gas-supply": "", "billing": "", "agent": "Example Marketing"}


def table(header, rows):
    return "".join(f"{','.join(map(str, row))}\n" for row in [[header], *rows])


def write_history(folder: Path, today: date, size: int):
    last_day = month_span(MONTHS[-1]).last
    near = (today - timedelta(2), today + timedelta(3))
    files = {
        "agreements": table(
            "agreement,customer,tariff,meter,start,receipt_point,max_daily_dk,agent",
            (
                (one, f"Customer {one}", "SD-81", f"M-{one}", MONTHS[0], point, 5000, PEOPLE["agent"])
                for one in agreements(size)
                for point in ["Pierre" if one in WITH_USERS else "Rapid City"]
            ),
        ),
        "users": table(
            "email,role,organization",
            [
                *((f"{role}@example.com", role, organization) for role, organization in PEOPLE.items()),
                *((f"{one.lower()}@example.com", "customer", f"Customer {one}") for one in WITH_USERS),
            ],
        ),
        "prices": table(
            "series,date,price", ((name, month, price) for month in MONTHS for name, price in PRICES.items())
        ),
        "nominations": table(
            "agreement,begin,end,dk",
            [
                *((one, MONTHS[0], last_day, 100) for one in agreements(size)),
                *((one, *near, 100) for one in WITH_USERS),
            ],
        ),
    }
    folder.mkdir()
    for kind, text in files.items():
        (folder / f"{kind}.csv").write_text(text)


def reads(month, size):
    chance = Random(month.isoformat())
    return [
        (f"M-{one}", day, chance.randint(70, 135), "dk")
        for one in agreements(size)
        for day in month_span(month)
    ]


def reads_file(month, size):
    """Padded to the size that the web server hands to a worker."""
    rows = reads(month, size)
    padding = " " * (LONG_BYTES // len(rows))
    return table("meter,gas_day,quantity,unit", ((*row[:-1], row[-1] + padding) for row in rows))


def print_credentials():
    """Runs inside the installation, and gives each of PEOPLE a browser session and an API token."""
    OptionValue.objects.update_or_create(key=TWO_STEP_FOR_STAFF.key, defaults={"text": "no"})
    found = {}
    for user in User.objects.filter(role__in=PEOPLE):
        browser = Client()
        browser.force_login(user)
        found[user.role] = {
            "session": browser.cookies[settings.SESSION_COOKIE_NAME].value,
            "token": create_token(SYSTEM, timezone.now(), user.email, "Drill"),
        }
    print(json.dumps(found))
