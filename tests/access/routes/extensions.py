from datetime import date

from billing.extensions.operations import bill_at_once
from tests.access.harness import Visit, route
from tests.billing.extensions.works import AT, draft
from tests.factories import SYSTEM


def billed():
    return bill_at_once(SYSTEM, AT, draft("OWN-1").pk, date(2025, 4, 1))


@route("extensions:list", "api:extensions")
def _(world):
    return Visit("customer", secret=billed().name)


@route("extensions:detail")
def _(world):
    return Visit("customer", {"pk": billed().pk})


@route("extensions:new")
def _(world):
    return Visit("billing", {"kind": "telemetry"})


@route(*(f"extensions:{step}" for step in ("edit", "bill", "secure", "end", "finance", "cancel")))
def _(world):
    return Visit("billing", {"pk": draft("OWN-1").pk}, outsider="gas-supply")


@route("extensions:pay-off")
def _(world):
    return Visit("billing", {"pk": billed().pk}, method="post", outsider="gas-supply")
