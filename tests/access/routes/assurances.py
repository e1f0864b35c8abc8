from tests.access.harness import Visit, route


@route("ledger:assurances")
def _(world):
    return Visit("billing", outsider="gas-supply")


@route("ledger:guarantee", "ledger:guarantor-notice", "ledger:end-assurance", "ledger:reconnect")
def _(world):
    return Visit("billing", {"pk": world.agreement.customer_id}, outsider="gas-supply")


@route("ledger:early-payment")
def _(world):
    return Visit("billing", {"pk": world.agreement.customer_id}, method="post", outsider="gas-supply")
