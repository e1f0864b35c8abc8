from tests.access.harness import Visit, route
from tests.billing.ledger.accounts import pay


def payment(world):
    return pay(world.agreement, "2025-02-10", "4321.09", "OWN-CHECK")


@route("ledger:mine", "api:ledger-entries")
def _(world):
    payment(world)
    return Visit("customer", secret="OWN-CHECK")


@route("api:ledger-accounts")
def _(world):
    payment(world)
    return Visit("customer", query={"customer_id": world.agreement.customer_id}, secret="4321.09")


@route("ledger:account")
def _(world):
    return Visit("customer", kwargs={"pk": world.agreement.customer_id})


@route("ledger:entry", "api:ledger-entry")
def _(world):
    return Visit("customer", kwargs={"pk": payment(world).pk})


@route(
    "ledger:ageing",
    "ledger:entries",
    "ledger:deposits",
    "ledger:journal",
    "ledger:set-fee",
    "api:ledger-journal",
)
def _(world):
    return Visit("billing", query={"month": "2025-02"}, outsider="gas-supply")


@route("ledger:proof", "api:ledger-proof")
def _(world):
    return Visit("gas-supply", query={"month": "2025-01"})


@route(
    "ledger:pay",
    "ledger:charge-fee",
    "ledger:credit",
    "ledger:refund",
    "ledger:take-deposit",
    "ledger:return-deposit",
)
def _(world):
    return Visit("billing", kwargs={"pk": world.agreement.customer_id}, outsider="customer")


@route("ledger:reverse", "ledger:return-payment")
def _(world):
    return Visit("billing", kwargs={"pk": payment(world).pk}, outsider="customer")


@route("ledger:fees", "api:ledger-fees")
def _(world):
    return Visit("customer", shared=True)
