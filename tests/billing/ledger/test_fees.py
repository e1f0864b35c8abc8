from decimal import Decimal

import pytest

from billing.ledger.fees import charge_fee, charge_meter_tests, set_fee
from billing.ledger.queries import balance
from tests.billing.ledger.accounts import bill, noon, posted
from tests.factories import SYSTEM, day, make_agreement, make_user
from transport.metering.calibration import record_test, request_test, withdraw_test
from transport.notices.models import InboxItem
from transport.refusals import Refusal

pytestmark = pytest.mark.django_db
AT = noon("2026-03-10")


@pytest.mark.parametrize(
    ("fee", "given", "amount"),
    [
        ("transport-reconnection", {"ceased_on": day("2025-03-10")}, "160.00"),
        ("nonpayment-reconnection", {}, "30.00"),
        ("cause-reconnection", {}, "30.00"),
        ("test-deposit-large", {}, "70.00"),
        ("unauthorized-use", {"amount": Decimal(412)}, "412.00"),
    ],
)
def test_a_fee_is_charged_and_only_the_customer_is_told(fee, given, amount):
    make_agreement(customer="Foundry", agent="Agent")
    customer, _ = make_user("customer", "Foundry"), make_user("agent", "Agent")
    charge_fee(SYSTEM, AT, "A1", fee, **given)
    assert posted("charge") == [amount]
    assert InboxItem.objects.get().user == customer


@pytest.mark.parametrize(
    ("tariff", "fee", "given", "why"),
    [
        ("SD-81", "transport-reconnection", {"ceased_on": day("2025-03-09")}, "within 12 months"),
        ("SD-81", "transport-reconnection", {}, "service ceased"),
        ("SD-70", "transport-reconnection", {"ceased_on": day("2026-01-01")}, "is sales service"),
        ("SD-81", "unauthorized-use", {"amount": Decimal("29.99")}, r"at least \$30.00"),
        ("SD-81", "after-hours", {}, "Give the amount"),
        ("SD-81", "cause-reconnection", {"amount": Decimal(50)}, r"is \$30.00"),
    ],
)
def test_a_fee_that_the_tariff_does_not_allow_is_refused(tariff, fee, given, why):
    make_agreement(tariff=tariff)
    with pytest.raises(Refusal, match=why):
        charge_fee(SYSTEM, AT, "A1", fee, **given)


def test_the_operator_changes_a_fee_from_a_day_and_adds_its_own():
    make_agreement()
    terms = {"at_cost": False, "cite": "Rule 9", "start": day("2026-04-01")}
    set_fee(SYSTEM, AT, code="cause-reconnection", label="Reconnection", amount=Decimal(45), **terms)
    set_fee(SYSTEM, AT, label="Paper bill", amount=Decimal(2), **terms)
    charge_fee(SYSTEM, AT, "A1", "cause-reconnection")
    charge_fee(SYSTEM, noon("2026-04-01"), "A1", "cause-reconnection")
    charge_fee(SYSTEM, noon("2026-04-01"), "A1", "paper-bill")
    assert posted("charge") == ["30.00", "45.00", "2.00"]


@pytest.mark.parametrize(("cost", "charged"), [(185, 185), (12, 30)])
def test_a_meter_test_that_the_customer_pays_for_is_charged_once_until_it_is_withdrawn(cost, charged):
    plant, passed = make_agreement(), {"error_percent": Decimal(1), "tester": "Meter shop"}
    record_test(SYSTEM, noon("2025-01-05"), plant.pk, tested_on=day("2025-01-05"), **passed)
    request_test(SYSTEM, noon("2025-02-01"), plant.pk, day("2025-02-20"))
    test = record_test(
        SYSTEM, noon("2025-02-20"), plant.pk, tested_on=day("2025-02-20"), cost=Decimal(cost), **passed
    )
    assert bill(plant, "2025-02", "2025-03-05", 0).other_charges == charged
    charge_meter_tests(SYSTEM, AT)
    assert balance(plant.customer_id) == charged
    withdraw_test(SYSTEM, AT, test.pk)
    charge_meter_tests(SYSTEM, AT)
    charge_meter_tests(SYSTEM, AT)
    assert balance(plant.customer_id) == 0


@pytest.mark.parametrize(("error", "owed"), [("-2.1", 40), ("2.1", 40), ("2", 40 + 70 + 30)])
def test_a_test_deposit_goes_back_only_if_the_meter_fails_that_test(error, owed):
    plant, shop = make_agreement(), {"tester": "Meter shop", "cost": Decimal(30)}
    charge_fee(SYSTEM, noon("2025-01-02"), "A1", "test-deposit-small")
    record_test(
        SYSTEM, noon("2025-01-05"), plant.pk, tested_on=day("2025-01-05"), error_percent=Decimal(0), **shop
    )
    request_test(SYSTEM, noon("2025-02-01"), plant.pk, day("2025-02-20"))
    charge_fee(SYSTEM, noon("2025-02-01"), "A1", "test-deposit-large")
    record_test(
        SYSTEM,
        noon("2025-02-20"),
        plant.pk,
        tested_on=day("2025-02-20"),
        error_percent=Decimal(error),
        **shop,
    )
    charge_meter_tests(SYSTEM, AT)
    charge_meter_tests(SYSTEM, AT)
    assert balance(plant.customer_id) == owed
