from decimal import Decimal

import pytest

from billing.ledger.queries import balance
from billing.ledger.reconnection import work_out
from tests.billing.closing.closed import issue
from tests.billing.statements.months import price, read
from tests.factories import day, make_agreement, make_user
from transport.refusals import Refusal

pytestmark = pytest.mark.django_db


def ended(tariff, **terms):
    return make_agreement(tariff, tariff, end="2025-01-31", **terms)


def charge(agreement, resumed_on, seasonal=False):
    return work_out(agreement, day(resumed_on), seasonal)[-1].value


def test_the_basic_charge_for_the_time_away_and_thirty_dollars():
    assert charge(ended("SD-60"), "2025-03-01") == Decimal("37.84")  # 28 days × 0.28
    assert charge(ended("SD-70", meter={"cfh": 250}), "2025-03-01") == Decimal("39.80")
    assert charge(ended("SD-85"), "2025-04-16") == 605  # two and a half months × 230


def test_when_it_is_not_due():
    home = ended("SD-60")
    for agreement, resumed_on, seasonal, why in [
        (home, "2025-02-01", False, "no day without"),
        (home, "2026-02-02", False, "within 12 months"),
        (home, "2025-03-01", True, "no authorized use"),
        (ended("SD-81"), "2025-03-01", False, "fee of its own"),
        (ended("ND-70"), "2025-03-01", False, "nd-70-basic has no price"),
    ]:
        with pytest.raises(Refusal, match=why):
            charge(agreement, resumed_on, seasonal)


def test_a_seasonal_business_offsets_delivery_charges_above_its_authorized_use(client):
    dryer = ended("SD-71")
    read("SD-71", "2025-01-01", [200] * 31)
    price("sd-71-cost-of-gas", "4")
    issue()
    # (6,200 − 5,214) dk × 0.378 = 372.71, against 150 a month.
    assert charge(dryer, "2025-03-01", seasonal=True) == 30
    client.force_login(make_user("billing"))
    address, before = f"/ledger/accounts/{dryer.customer_id}/reconnection/", balance(dryer.customer_id)
    key = client.get(address).context["form"]["key"].value()
    typed = {"key": key, "agreement": dryer.pk, "resumed_on": "2025-10-01", "seasonal_business": "on"}
    assert "$372.71" in client.post(address, typed | {"preview": ""}).text
    assert balance(dryer.customer_id) == before
    client.post(address, typed)
    client.post(address, typed)
    assert balance(dryer.customer_id) - before == Decimal("857.29")
