from decimal import Decimal

from tests.access.harness import Visit, route
from tests.factories import SYSTEM, central, day
from tests.transport.metering.reads import NOW, heating_value, intervals, send
from transport.agreements.models import ReceiptPoint
from transport.metering.calibration import record_test, request_test
from transport.metering.exchanges import record_exchange


def with_a_day(world):
    send(intervals("2025-01-10 09:00", [1] * 24, meter="M-OWN-1"))
    return {"pk": world.agreement.pk, "day": "2025-01-10"}


def a_test(world):
    return record_test(
        SYSTEM, NOW, world.agreement.pk, tested_on=day("2025-03-01"), error_percent=Decimal(3), tester="Shop"
    )


@route("metering:overview")
def _(world):
    return Visit("agent", secret="OWN-1")


@route("metering:review", "metering:silent", "metering:tests-due", "metering:new-heating-value")
def _(world):
    return Visit("gas-supply")


@route("metering:heating-values", "api:heating-values")
def _(world):
    world.agreement.terms.update(receipt_point=ReceiptPoint.objects.create(name="Own Point"))
    heating_value("2025-01-01", 1022, "Own Point")
    return Visit("customer", secret="Own Point")


@route("metering:tests", "api:meter-tests")
def _(world):
    a_test(world)
    return Visit("customer", secret="M-OWN-1")


@route("metering:test")
def _(world):
    return Visit("customer", {"pk": a_test(world).pk})


@route("metering:withdraw-test")
def _(world):
    return Visit("billing", {"pk": a_test(world).pk}, method="post")


@route("metering:withdraw-request")
def _(world):
    request = request_test(SYSTEM, NOW, world.agreement.pk, day("2026-03-01"))
    return Visit("customer", {"pk": request.pk}, method="post")


@route("metering:withdraw-exchange")
def _(world):
    exchange = record_exchange(
        SYSTEM, NOW, world.agreement.pk, central("2025-02-01 12:00"), Decimal(9), Decimal(0)
    )
    return Visit("gas-supply", {"pk": exchange.pk}, method="post")


@route("metering:use", "metering:hours", "metering:meter")
def _(world):
    return Visit("agent", {"pk": with_a_day(world)["pk"]}, {"first": "2025-01-01", "last": "2025-01-31"})


@route("metering:request-test")
def _(world):
    return Visit("customer", {"pk": world.agreement.pk})


@route("metering:day")
def _(world):
    return Visit("customer", with_a_day(world))


@route("metering:enter-read", "metering:estimate")
def _(world):
    return Visit("billing", with_a_day(world))


@route("metering:accept", "metering:withdraw-estimate")
def _(world):
    return Visit("gas-supply", with_a_day(world), method="post", data={"dk": "24"})


@route("metering:exchange", "metering:record-test", "metering:warn", "metering:suspend", "metering:resume")
def _(world):
    return Visit("gas-supply", {"pk": world.agreement.pk})


@route("api:reads", "api:hourly-reads")
def _(world):
    with_a_day(world)
    return Visit("shipper", query={"agreement": "OWN-1", "begin": "2025-01-10", "end": "2025-01-10"})


@route("api:reads")
def _(world):
    read = {"meter": "M-OWN-1", "gas_day": "2025-01-10", "quantity": "5", "unit": "dk"}
    return Visit("gas-supply", method="post", data={"reads": [read]})


@route("api:meter")
def _(world):
    return Visit("shipper", query={"agreement": "OWN-1"}, secret="M-OWN-1")
