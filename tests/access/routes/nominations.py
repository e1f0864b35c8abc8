from datetime import timedelta
from decimal import Decimal

from django.utils import timezone

from tests.access.harness import Visit, route
from tests.factories import LONG_AGO, SYSTEM, central, day
from tests.transport.nominations.making import ask, nominate
from transport.agreements.models import ReceiptPoint
from transport.nominations.allocations import file_allocation
from transport.nominations.confirmations import ConfirmationRow, record_confirmations
from transport.nominations.exception_requests import ask_for_exception
from transport.nominations.models import Confirmation
from transport.nominations.shares import Method

DAY = "2025-01-15"


def soon(days=30):
    return timezone.now().date() + timedelta(days)


def nominated(world):
    return nominate(world.agreement, DAY, soon(), "777.7").nominations[0]


def asked(world):
    request = ask(world.agreement, DAY, None, 100)
    return ask_for_exception(
        world.owner("agent").actor(), central("2025-01-15 08:00"), request, "Our link was down"
    )


def confirmed(world):
    nominated(world)
    record_confirmations(SYSTEM, LONG_AGO, [ConfirmationRow("Pierre", day(DAY), Decimal(500), "Own Shipper")])
    return Confirmation.objects.get()


def body(gas_day):
    return {"agreement": "OWN-1", "begin": str(gas_day), "end": str(gas_day), "dk": "10"}


@route("nominations:list", "nominations:standing", "api:nominations", "api:nominations-standing")
def _(world):
    nominated(world)
    return Visit("agent", secret="777.7")


@route("nominations:missing", "api:delivery-points")
def _(world):
    return Visit("agent", secret="OWN-1")


@route("api:nominations")
def _(world):
    return Visit("agent", method="post", data=body(soon()))


@route("api:nomination-batch")
def _(world):
    return Visit("agent", method="post", data={"nominations": [body(soon())]})


@route("api:nomination-check")
def _(world):
    nominated(world)
    return Visit("agent", method="post", data={"nominations": [body(soon())]}, secret="777.7")


@route("api:nomination")
def _(world):
    return Visit("customer", {"pk": nominated(world).pk})


@route("nominations:receipt", "api:nomination-receipt")
def _(world):
    return Visit("agent", {"pk": nominated(world).submission_id})


@route("nominations:day")
def _(world):
    return Visit("agent", {"pk": world.agreement.pk, "day": DAY})


@route("nominations:agreement")
def _(world):
    return Visit("customer", {"pk": world.agreement.pk})


@route("nominations:totals", "api:nomination-totals", "api:nomination-days", "api:nomination-day-history")
def _(world):
    nominated(world)
    query = {"agreement": "OWN-1", "day": DAY, "gas_day": DAY, "begin": DAY, "end": DAY}
    return Visit("shipper", query=query, secret="777.7")


@route("nominations:cuts", "api:nomination-cuts")
def _(world):
    confirmed(world)
    return Visit("customer", secret="777.7")


@route("nominations:exceptions", "api:nomination-exceptions")
def _(world):
    asked(world)
    return Visit("agent", secret="OWN-1")


@route("api:nomination-exceptions")
def _(world):
    return Visit("agent", method="post", data=body(DAY) | {"reason": "Late"})


@route("nominations:new", "nominations:ask")
def _(world):
    return Visit("agent", outsider="billing")


@route("nominations:exception", "api:nomination-exception")
def _(world):
    return Visit("agent", {"pk": asked(world).pk})


@route("nominations:withdraw", "api:nomination-exception-withdraw")
def _(world):
    return Visit("agent", {"pk": asked(world).pk}, method="post")


@route("nominations:decide")
def _(world):
    return Visit(
        "gas-supply",
        {"pk": asked(world).pk},
        method="post",
        data={"decision": "accept", "reason": "Yes"},
        status=302,
    )


@route("nominations:confirmations", "nominations:confirm", "nominations:allocate", "nominations:add-holiday")
def _(world):
    return Visit("gas-supply", outsider="shipper")


@route("nominations:unconfirm")
def _(world):
    return Visit("gas-supply", {"pk": confirmed(world).pk}, method="post")


def point_and_shipper(world):
    return ReceiptPoint.objects.get(), world.owner("shipper").organization


@route("nominations:allocations", "api:allocations")
def _(world):
    file_allocation(
        SYSTEM, LONG_AGO, *point_and_shipper(world), day(DAY), Method.SWING, {"OWN-1": Decimal(1)}
    )
    return Visit("shipper", secret="OWN-1")


@route("nominations:allocation-shares")
def _(world):
    point, shipper = point_and_shipper(world)
    return Visit("gas-supply", {"point": point.pk, "shipper": shipper.pk, "day": DAY})


@route("nominations:holidays", "api:holidays")
def _(world):
    return Visit("agent", shared=True)


@route("nominations:remove-holiday")
def _(world):
    return Visit("gas-supply", {"day": "2025-01-20"}, method="post")
