"""The pages and the API, on a plant that nominates 900 dk a day through March and uses 1,000."""

import pytest
from django.urls import reverse
from django.utils.html import strip_tags

from tests.billing.outlook.test_outlook import prices
from tests.factories import SYSTEM, make_user
from tests.transport.suggestions.making import MORNING, steady
from transport.parties.tokens import create_token

pytestmark = pytest.mark.django_db


@pytest.fixture
def plant(time_machine):
    time_machine.move_to(MORNING)
    prices("2025-02-01")
    agreement = steady(through="2025-03-31")
    return agreement, make_user("customer", agreement.customer.name)


def test_the_pages(client, plant):
    agreement, user = plant
    client.force_login(user)

    def page(name, typed=None):
        url = reverse(f"outlook:{name}", args=[agreement.pk])
        return " ".join(strip_tags((client.post(url, typed) if typed else client.get(url)).text).split())

    # 1,100 dk short through March 11, over the 20 days that are left.
    assert "900.01,055.0+55.0Forecast 1,000 dk" in page("agreement")
    assert "$560.00 less" in page("hindsight")
    # 100 dk over, bought at $3.00.
    assert "$300.00 credit" in page("what-if", {"use_percent": "100", "nominations-2025-03-20": "4,100"})
    refused = page("what-if", {"use_percent": "100", "nominations-2025-03-20": "5001"})
    assert "above the maximum of 5,000" in refused


def test_the_api(client, plant):
    client.defaults["HTTP_AUTHORIZATION"] = f"Bearer {create_token(SYSTEM, MORNING, plant[1].email, 'Test')}"
    first = client.get("/api/v1/suggestions/").json()["results"][0]
    assert (first["gas_day"], first["dk"], first["imbalance_dk"]) == ("2025-03-12", "1055.0", "55.0")
    end = client.get("/api/v1/outlook/").json()["results"][0]["month_end"]
    assert (end["imbalance_dk"], end["tier"], end["cash_out"]) == ("-3100.0", 2, "13020.00")
    asked = {"agreement": "A1", "price": "10"}
    answer = client.post("/api/v1/outlook/what-if/", asked, content_type="application/json").json()
    assert (answer["cash_out"], answer["estimate"]) == ("32550.00", True)
    (past,) = client.get("/api/v1/outlook/hindsight/?month=2025-02").json()["results"]
    assert (past["actual"]["tier_cost"], past["suggested"]["tier_cost"]) == ("560.00", "0.00")
