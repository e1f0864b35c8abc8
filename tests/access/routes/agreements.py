from datetime import date
from decimal import Decimal

from tests.access.harness import Visit, route
from tests.factories import LONG_AGO, SYSTEM
from transport.agreements.models import NegotiatedRate
from transport.agreements.rates import RateRow, record_negotiated_rates
from transport.agreements.requests import request_service


def own_rate():
    record_negotiated_rates(
        SYSTEM, LONG_AGO, [RateRow("OWN-1", date(2025, 1, 1), date(2025, 6, 30), Decimal("0.2"))]
    )
    return NegotiatedRate.objects.get()


def own_request(world):
    quantities = {"max_daily_dk": Decimal(100), "yearly_dk": Decimal(20_000)}
    return request_service(
        world.owner("customer").actor(),
        LONG_AGO,
        tariff="SD-81",
        start=date(2025, 1, 1),
        premises="1 Mill Road",
        **quantities,
    )


@route("agreements:list", "api:agreements")
def _(world):
    return Visit("agent", secret="OWN-1")


@route("agreements:list", "agreements:appoint")
def _(world):
    return Visit("customer", secret="OWN-1")


@route("agreements:detail", "audit:agreement")
def _(world):
    own_rate()
    return Visit("shipper", kwargs={"pk": world.agreement.pk})


@route("api:agreement")
def _(world):
    own_rate()
    return Visit("agent", kwargs={"id": world.agreement.pk})


@route("audit:trail")
def _(world):
    own_rate()
    return Visit("customer", secret="negotiated rate of")


@route(
    "agreements:new", "agreements:points", "agreements:new-point", "agreements:meters", "agreements:new-meter"
)
def _(world):
    return Visit("gas-supply")


@route("agreements:amend", "agreements:correct", "agreements:term", "agreements:rate")
def _(world):
    return Visit("gas-supply", kwargs={"pk": world.agreement.pk})


@route("agreements:withdraw-rate")
def _(world):
    return Visit("billing", kwargs={"pk": own_rate().pk}, method="post")


@route("agreements:point")
def _(world):
    return Visit("gas-supply", kwargs={"pk": world.agreement.terms.get().receipt_point_id})


@route("agreements:meter")
def _(world):
    return Visit("gas-supply", kwargs={"pk": world.agreement.terms.get().meter_id})


@route("agreements:request-service")
def _(world):
    return Visit("customer", outsider="agent")


@route("agreements:requests")
def _(world):
    return Visit("customer", secret=own_request(world).premises)


@route("agreements:request")
def _(world):
    return Visit("customer", kwargs={"pk": own_request(world).pk})


@route("agreements:approve", "agreements:decline")
def _(world):
    return Visit("gas-supply", kwargs={"pk": own_request(world).pk})
