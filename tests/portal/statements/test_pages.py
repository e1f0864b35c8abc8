from decimal import Decimal

import pytest
import time_machine
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.urls import reverse
from django.utils.html import strip_tags

from billing.adjustments.models import PipelineCharge
from billing.statements.models import Run
from tests.billing.statements.months import (
    AFTER,
    JANUARY,
    amounts,
    pipeline_charge,
    priced,
    read,
    served,
    settle,
    sweep,
)
from tests.factories import central, make_appointment, make_user
from transport.weather.queries import weather_of_month

pytestmark = pytest.mark.django_db


@pytest.fixture
def visit(client):
    def as_user(user, name, *args, post=None, **query):
        client.force_login(user)
        url = reverse(name, args=args, query=query)
        return client.get(url) if post is None else client.post(url, post, follow=True)

    with time_machine.travel(AFTER):
        yield as_user


def text_of(response):
    assert response.status_code == 200
    return " ".join(strip_tags(response.text.replace("><", "> <")).split())


def test_a_statement_explains_itself_and_names_no_neighbour(visit):
    own, _ = served("A1", used=110), served("NEIGHBOUR", used=137)
    priced(), pipeline_charge(94)
    settle()
    text = text_of(visit(make_user("customer", own.customer), "statements:detail", own.pk, JANUARY))
    for expected in (
        "above 5% to 10%",
        "139.5 dk × $4.400, from the index",
        "As scheduled",
        "Total 3,410.0",
        "$94.00 10.0 47.0 $20.00",
    ):
        assert expected in text
    assert "NEIGHBOUR" not in text and "137" not in text


def test_a_blocked_statement_leads_staff_to_the_fix(visit):
    agreement = served(used=110, days=30)
    run = settle()
    billing = make_user("billing")
    for page in (
        visit(billing, "statements:detail", agreement.pk, JANUARY),
        visit(billing, "runs:detail", run.pk),
    ):
        assert reverse("metering:day", args=[agreement.pk, "2025-01-31"]) in page.text
        assert "series=sd-wacog" in page.text
    assert visit(billing, "api:statements", month="2025-01").json()["results"] == []
    assert visit(billing, "api:statements", blocked="true").json()["results"][0]["total"] is None


def test_an_agent_sees_only_its_own_days(visit):
    agreement = served()
    read(agreement, "2025-01-03", [177])
    make_appointment(agreement, "Late Gas", start="2025-01-20")
    priced()
    settle()
    agent = make_user("agent", "Late Gas")
    assert visit(agent, "statements:detail", agreement.pk, JANUARY).status_code == 404
    text = text_of(visit(agent, "statements:balance", agreement.pk, month="2025-01"))
    assert "Mon Jan 20" in text and "Jan 19" not in text and "77.0" not in text
    days = visit(agent, "api:daily-balances", month="2025-01").json()["results"]
    assert [one["gas_day"] for one in days] == [f"2025-01-{date}" for date in range(20, 32)]
    for name in ("api:statements", "api:statement-lines"):
        assert visit(agent, name, month="2025-01").json()["results"] == []


def test_the_api_gives_totals_and_lines_as_strings(visit):
    agreement = served(used=110)
    priced()
    settle()
    customer = make_user("customer", agreement.customer)
    (statement,) = visit(customer, "api:statements", month="2025-01").json()["results"]
    assert (statement["agreement"], statement["total"]) == ("A1", "2768.88")
    lines = visit(customer, "api:statement-lines", month="2025-01", agreement="a1").json()["results"]
    assert sum(Decimal(line["amount"]) for line in lines) == Decimal("2768.88")
    assert (lines[0]["dk"], lines[-1]["price"], lines[-1]["priced_from"]) == (None, "4.4", "index")


def test_a_customers_home_says_what_the_month_would_cost_in_the_same_few_queries(visit):
    at = central("2025-01-11 10:00")
    customer = make_user("customer", "Foundry")

    def home():
        with time_machine.travel(at), CaptureQueriesContext(connection) as queries:
            return text_of(visit(customer, "home:home")), len(queries)

    served("A1", used=104, days=10, customer="Foundry")
    priced()
    settle(at=at)
    assert "Cash-out if the month ended now $160.00" in home()[0]
    few = home()[1]
    for n in range(2, 6):
        served(f"A{n}", used=120, days=10, customer="Foundry")
    settle(at=at)
    text, many = home()
    assert "4 of 5" in text and many <= few


def test_staff_enter_each_adjustment_on_its_page(visit):
    agreement, billing = served(used=110, community="Pierre"), make_user("billing")
    priced()
    settle()
    why = {"agreement": "A1", "reason": "Agreed by <phone>"}
    charge = {"reference": "I-1", "receipt_point": "Pierre", "gas_day": "2025-01-05", "kind": "overrun"}
    forms = {
        "prices:enter": ({"series": "sd-fuel", "date": "2025-01-01", "price": "-0.02"}, "Negative"),
        "weather:enter": ({"community": "Pierre", "month": "2025-01", "normal": "1215"}, "1,215"),
        "adjustments:enter-charge": ({**charge, "direction": "over", "amount": "$1,400"}, "$1,400.00"),
        "adjustments:treat": (
            {**why, "kind": "utility-cut", "start": "2025-01-09", "end": "2025-01-09"},
            "Jan 9",
        ),
        "adjustments:waive": ({**why, "month": "2025-01", "charge": "basic"}, "Agreed by &lt;phone&gt;"),
        "adjustments:enter-tax": (
            {"community": "Pierre", "name": "Fee", "percent": "2", "start": "2025-01-01"},
            "Fee",
        ),
    }
    for name, (data, shown) in forms.items():
        response = visit(billing, name, post=data)
        assert response.redirect_chain and shown in response.text, name
    sweep()
    assert (
        amounts(agreement).items()
        >= {"fuel": "-68.20", "pipeline-charge": "1400.00", "waiver": "-150.00"}.items()
    )
    assert weather_of_month(["Pierre"], JANUARY)["pierre"].normal == 1215
    waived = visit(billing, "adjustments:waive-share", PipelineCharge.objects.get().pk, post=why)
    assert "Waived $1,400.00" in text_of(waived)


def test_staff_start_a_run_even_with_the_broker_down(visit):
    served()
    text = text_of(visit(make_user("gas-supply"), "runs:start", post={"month": "2025-01"}))
    assert "Running: 0 of 1 batches" in text and Run.objects.get().months == [JANUARY]
