import csv
from decimal import Decimal
from io import StringIO
from uuid import uuid4

import pytest
from django.core.management import call_command
from django.urls import reverse

from billing.ledger.models import Entry
from billing.ledger.queries import balance, deposit_held
from tests.billing.ledger.accounts import bill, pay
from tests.factories import make_agreement, make_user

pytestmark = pytest.mark.django_db


@pytest.fixture
def plant():
    agreement = make_agreement(customer="=Foundry", agent="Agent")
    bill(agreement, "2025-01", "2025-02-05", {"basic": 150, "transport": 850})
    return agreement


def test_billing_staff_work_an_account_and_a_form_sent_twice_posts_once(client, plant):
    client.force_login(make_user("billing"))
    customer = plant.customer_id

    def send(name, pk=customer, times=1, **data):
        key = uuid4()
        for _ in range(times):
            assert client.post(reverse(f"ledger:{name}", args=[pk]), {"key": key, **data}).status_code == 302
        return balance(customer)

    assert send("pay", times=2, amount="$1,200.00", date="2025-02-10", reference="77") == -200
    assert send("refund", amount="50", reference="R1") == -150
    assert send("charge-fee", times=2, agreement=plant.pk, fee="cause-reconnection") == -120
    assert send("credit", times=2, amount="5", reason="Goodwill") == -125
    assert send("reverse", Entry.objects.get(kind="credit").pk, reason="Wrong account") == -120
    assert (
        send("return-payment", Entry.objects.get(kind="payment").pk, reason="No funds", charge_fee="on")
        == 1120
    )
    send("take-deposit", times=2, amount="2000", date="2025-02-10", reference="78", yearly_bill="12000")
    assert deposit_held(customer) == 2000
    assert "$2,000.00" in client.get(reverse("ledger:deposits")).text
    assert send("return-deposit", reason="Guarantor found") < -880
    for pk in Entry.objects.values_list("pk", flat=True):
        assert client.get(reverse("ledger:entry", args=[pk])).status_code == 200


def test_a_customer_sees_its_balance_at_home_and_its_agent_sees_nothing(client, plant):
    pay(plant, "2025-02-10", 400)
    client.force_login(make_user("customer", "=Foundry"))
    assert "$600.00" in client.get("/").text
    entries = client.get(reverse("api:ledger-entries")).json()["results"]
    assert [(row["kind"], row["left"], row["balance"]) for row in entries] == [
        ("payment", "0.00", "600.00"),
        ("statement", "600.00", "1000.00"),
    ]
    paid = client.get(reverse("api:ledger-entry", args=[entries[0]["id"]])).json()
    assert paid["applications"] == [{"entry": entries[1]["id"], "amount": "400.00"}]
    client.force_login(make_user("agent", "Agent"))
    assert client.get(reverse("ledger:account", args=[plant.customer_id])).status_code == 404
    assert client.get(reverse("api:ledger-entries")).status_code == 403


def test_the_journal_holds_what_was_booked_in_the_month(plant):
    pay(plant, "2025-02-10", 400)
    pay(plant, "2025-02-28", 50, "1002", entered="2025-03-01")
    call_command("export", "journal", month="2025-02", stdout=(out := StringIO()))
    rows = list(csv.DictReader(StringIO(out.getvalue())))
    assert [(row["account"], Decimal(row["debit"] or 0), Decimal(row["credit"] or 0)) for row in rows] == [
        ("receivable", 1000, 0),
        ("service", 0, 150),
        ("transportation", 0, 850),
        ("cash", 400, 0),
        ("receivable", 0, 400),
    ]
    assert (rows[0]["service_month"], rows[0]["customer"]) == ("2025-01", "'=Foundry")
