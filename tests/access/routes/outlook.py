from datetime import timedelta
from decimal import Decimal

from django.utils import timezone

from tests.access.harness import Visit, route
from tests.transport.suggestions.making import read
from transport.suggestions.mandates import start_automatic


def read_lately(world):
    today = timezone.now().date()
    read("OWN-1", today - timedelta(5), today - timedelta(3), "777.7", timezone.now())
    return {"pk": world.agreement.pk}


def automatic(world):
    start_automatic(world.owner("agent").actor(), timezone.now(), "OWN-1", Decimal(0), Decimal("777.7"))
    return {"pk": world.agreement.pk}


@route("api:suggestions")
def _(world):
    read_lately(world)
    return Visit("agent", secret="777.7")


@route("outlook:list", "api:outlook")
def _(world):
    read_lately(world)
    return Visit("agent", secret="OWN-1")


@route("api:hindsight")
def _(world):
    return Visit("agent", query={"month": "2025-01"}, secret="OWN-1")


@route("outlook:agreement", "outlook:what-if", "outlook:automatic")
def _(world):
    return Visit("customer", read_lately(world))


@route("outlook:hindsight")
def _(world):
    return Visit("customer", {"pk": world.agreement.pk}, query={"month": "2025-01"})


@route("api:what-if")
def _(world):
    read_lately(world)
    return Visit("agent", method="post", data={"agreement": "OWN-1"})


@route("outlook:points", "api:forecast-by-point")
def _(world):
    return Visit("gas-supply", outsider="shipper")


@route("outlook:mandates", "api:automatic-nominations")
def _(world):
    automatic(world)
    return Visit("agent", secret="777.7")


@route("api:automatic-nominations")
def _(world):
    return Visit("agent", method="post", data={"agreement": "OWN-1", "least_dk": "0", "most_dk": "10"})


@route("outlook:stop")
def _(world):
    return Visit("agent", automatic(world), method="post")


@route("api:automatic-nominations-stop")
def _(world):
    automatic(world)
    return Visit("agent", method="post", data={"agreement": "OWN-1"})
