import pytest

from tests.factories import make_agreement, make_user

pytestmark = pytest.mark.django_db
MISSING = "/?panel=missing-nominations"


def test_a_slow_panel_comes_after_the_page_or_alone(client):
    make_agreement("UNNOMINATED")
    client.force_login(make_user("gas-supply"))
    home = client.get("/").text
    assert f'hx-get="{MISSING[1:]}"' in home
    assert "All missing" not in home
    fragment, page = client.get(MISSING, headers={"HX-Request": "true"}).text, client.get(MISSING).text
    assert ["UNNOMINATED" in text for text in (fragment, page)] == [True, True]
    assert ["<main" in text for text in (fragment, page)] == [False, True]


def test_a_panel_of_another_role_cannot_be_asked_for(client):
    make_agreement("UNNOMINATED", agent="Prairie")
    client.force_login(make_user("agent", "Prairie"))
    assert client.get(MISSING).status_code == 404


@pytest.mark.parametrize(("tariff", "held"), [("SD-81", True), ("SD-70", False)])
def test_no_place_is_held_for_a_month_ahead_on_sales_service(client, tariff, held):
    make_agreement("A1", tariff, customer="Foundry")
    client.force_login(make_user("customer", "Foundry"))
    assert ("The month ahead" in client.get("/").text) == held
