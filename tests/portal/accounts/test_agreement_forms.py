from decimal import Decimal

import pytest

from tests.factories import make_agreement, make_user
from transport.agreements.models import Agreement, Terms
from transport.options.options import UTILITY_NAME
from transport.options.queries import option
from transport.tables import IN_FORCE

pytestmark = pytest.mark.django_db


@pytest.fixture
def staff(client):
    client.force_login(make_user("admin"))
    return client


def test_a_refusal_lands_on_its_field_and_keeps_what_was_typed(staff):
    typed = {
        "agreement": "A7",
        "customer": "Mill",
        "tariff": "SD-81",
        "meter": "M7",
        "start": "2025-01-01",
        "max_daily_dk": "1,200",
    }
    form = staff.post("/agreements/new/", typed).context["form"]
    assert (list(form.errors), form["customer"].value()) == (["receipt_point"], "Mill")
    staff.post("/agreements/new/", typed | {"receipt_point": "Pierre"})
    assert Terms.objects.get(agreement=Agreement.objects.get(number="A7")).max_daily_dk == 1200


def test_an_amendment_starts_from_the_terms_in_force(staff):
    url = f"/agreements/{make_agreement(firm_daily_dk=Decimal(40)).pk}/amend/"
    shown = {field.name: field.value() for field in staff.get(url).context["form"] if field.value()}
    staff.post(url, shown | {"start": "2025-06-01", "max_daily_dk": "900"})
    rows = Terms.objects.filter(IN_FORCE).order_by("start")
    assert [(row.max_daily_dk, row.firm_daily_dk) for row in rows] == [(5000, 40), (900, 40)]


def test_settings_are_saved(staff):
    staff.post("/settings/", {"utility-name": " Example Gas ", "two-step-for-staff": "no"})
    assert option(UTILITY_NAME) == "Example Gas"
