from tests.access.harness import Visit, route
from tests.billing.gas_cost.books import JULY, approve, enter_costs

MONTH = {"state": "SD", "month": JULY}


@route("gas_cost:list", "gas_cost:pick", "gas_cost:accounts", "gas_cost:pick-account")
def _(world):
    return Visit("gas-supply")


@route("gas_cost:worksheet", "gas_cost:costs", "gas_cost:balances", "gas_cost:account", "gas_cost:figures")
def _(world):
    return Visit("gas-supply", MONTH)


@route("gas_cost:interest")
def _(world):
    return Visit("gas-supply", MONTH, method="post", data={"percent": "4.8"}, status=302)


@route("gas_cost:approve")
def _(world):
    return Visit("billing", MONTH, outsider="gas-supply")


@route("gas_cost:withdraw")
def _(world):
    enter_costs()
    approve()
    return Visit("billing", MONTH, method="post", outsider="gas-supply")


@route("gas_cost:close")
def _(world):
    return Visit("billing", MONTH, method="post", outsider="gas-supply")


@route("gas_cost:provisions", "api:gas-provisions")
def _(world):
    return Visit("customer", shared=True)


@route("gas_cost:provision")
def _(world):
    return Visit("customer", {"state": "ND"}, shared=True)


@route("gas_cost:change")
def _(world):
    return Visit("admin", {"state": "ND"}, outsider="billing")


@route("api:cost-of-gas", "api:account-191")
def _(world):
    return Visit("billing", query={"month": "2025-07"})
