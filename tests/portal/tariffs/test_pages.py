import pytest
import time_machine
from django.core.files.uploadedfile import SimpleUploadedFile

from tests.billing.rate_cases.history import AT, plant, proposal
from tests.factories import make_user
from tests.portal.files.loading import load
from transport.agreements.models import Agreement
from transport.tariffs.parsing import parse_tariffs
from transport.tariffs.queries import stored_versions, tariff_book

pytestmark = pytest.mark.django_db


def test_every_tariff_has_a_public_page_with_its_citations_and_readings(client):
    for version in tariff_book():
        page = client.get(f"/tariffs/{version.code}/").text.replace("&#x27;", "'")
        assert version.delivery.cite in page
        assert all(text in page for text in version.readings.values())
    assert client.get("/tariffs/XX-1/").status_code == 404
    assert client.get("/tariffs/SD-81/?day=soon").status_code == 400


def test_a_page_shows_the_version_of_the_day_asked_for(client):
    load("tariffs", proposal(), AT)
    assert "$0.378 a dk" in client.get("/tariffs/sd-81/?day=2025-02-28").text
    assert "$0.400 a dk" in client.get("/tariffs/SD-81/?day=2025-03-01").text
    file = client.get(f"/tariffs/files/{stored_versions('SD-81').first().pk}/")
    assert parse_tariffs(file.text) == parse_tariffs(proposal())


def test_the_rate_summary_adds_up_the_prices_of_the_day(client):
    load(
        "prices",
        "series,date,price\nsd-60-cost-of-gas,2025-01-01,4.871\nsd-conservation,2024-06-01,0.013\n",
        AT,
    )
    rows = client.get("/tariffs/summary/?day=2025-01-15&format=csv").getvalue().decode().splitlines()
    assert "SD-60,Firm sales,$0.28 a day,1.744,,4.871,0.013,6.628" in rows
    assert "SD-70,Firm sales,$0.35 or $1.07 a day,1.302,,,0.013," in rows
    earlier = client.get("/tariffs/summary/?day=2013-06-01").text
    assert "SD-86" in earlier and "SD-81" not in earlier


def test_the_api_gives_rates_and_whole_versions(client):
    client.force_login(make_user("agent"))
    rates = {row["code"]: row for row in client.get("/api/v1/tariffs/?day=2025-01-15").json()["results"]}
    assert (rates["ND-81"]["total_per_dk"], rates["SD-81"]["total_per_dk"]) == ("0.699", None)
    (version,) = client.get("/api/v1/tariffs/SD-86/").json()["results"]
    assert version["end"] == "2013-11-30"
    assert version["terms"]["cash_out"]["overtake"][1] == {"up_to": "10", "percent": "110"}


@time_machine.travel(AT)
def test_staff_propose_study_and_adopt_a_version(client):
    agreement = plant()
    client.force_login(make_user("admin"))

    def send(text, encoding="utf-8"):
        file = SimpleUploadedFile("new.toml", text.encode(encoding))
        return client.post("/rate-cases/new/", {"name": "Docket 1", "file": file}, follow=True)

    assert "delivery.minimum: This should be a number" in send(proposal("0.047", '"cheap"')).text
    page = send(proposal(), "utf-16")
    path = page.request["PATH_INFO"]
    assert "delivery.rate" in page.text and "$68.20 more" in page.text
    assert "$1,240.00" in client.get(f"{path}agreements/{agreement.pk}/").text
    client.post(f"{path}adopt/")
    assert len(tariff_book().versions("SD-81")) == 2


@time_machine.travel(AT)
def test_a_customer_compares_tariffs(client):
    agreement = plant()
    client.force_login(make_user("customer", agreement.customer))
    path = f"/agreements/{agreement.pk}/compare/"
    assert "$1,488.00 more than SD-81" in client.get(path, {"price": "$3.50"}).text
    assert "Enter a number" in client.get(path, {"price": "cheap"}).text


@time_machine.travel(AT)
def test_a_firm_customer_too_small_to_transport_is_not_asked_for_a_price(client):
    agreement = plant(meter={"cfh": 1000})
    Agreement.objects.update(tariff="SD-70")
    client.force_login(make_user("customer", agreement.customer))
    page = client.get(f"/agreements/{agreement.pk}/compare/").text
    assert ("Price of gas" in page, "Lowest cost" in page, "$19,600.37" in page) == (False, True, True)
