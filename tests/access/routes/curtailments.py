from datetime import timedelta
from decimal import Decimal

from django.utils import timezone

from tests.access.harness import Visit, route
from tests.factories import SYSTEM
from tests.transport.nominations.making import nominate
from transport.curtailments.operations import issue_order
from transport.curtailments.planning import Shortfall
from transport.gas_day import CENTRAL, DAY


def order_for(world):
    """An order in force that limits OWN-1 alone."""
    now = timezone.now()
    for role in world.ORGANIZATIONS:
        world.owner(role)
    nominate(world.agreement, CENTRAL.day_of(now) - DAY, CENTRAL.day_of(now) + DAY, 100)
    wanted = Shortfall(Decimal(40), ["Pierre"], until_at=now + timedelta(days=1), name="OWN-COLD")
    return issue_order(SYSTEM, now, wanted)


@route("curtailments:list", "api:curtailments")
def _(world):
    order_for(world)
    return Visit("customer", secret="OWN-COLD")


@route("curtailments:order", "api:curtailment", "api:curtailment-agreements")
def _(world):
    return Visit("agent", kwargs={"pk": order_for(world).pk})


@route("curtailments:site")
def _(world):
    return Visit("customer", kwargs={"pk": order_for(world).pk, "agreement": world.agreement.pk})


@route("curtailments:agreement")
def _(world):
    order_for(world)
    return Visit("shipper", kwargs={"pk": world.agreement.pk})


@route("curtailments:plan", "curtailments:calls")
def _(world):
    order_for(world)
    return Visit("gas-supply")


@route("curtailments:call")
def _(world):
    row = order_for(world).versions.get().notices.get(agreement=world.agreement)
    return Visit("gas-supply", kwargs={"pk": row.notice_id}, outsider="billing")


@route("curtailments:timeline", "curtailments:report", "curtailments:ruling", "curtailments:penalty")
def _(world):
    return Visit("billing", kwargs={"pk": order_for(world).pk})


@route(*(f"curtailments:{name}" for name in ("deepen", "restore", "adjust", "extend", "cancel", "shut-off")))
def _(world):
    return Visit("gas-supply", kwargs={"pk": order_for(world).pk}, outsider="billing")


@route("api:curtailment-plan")
def _(world):
    data = {"receipt_point": "Pierre", "gas_day": "2025-01-18", "shortfall_dk": "10"}
    return Visit("gas-supply", method="post", data=data)


@route("api:curtailments")
def _(world):
    order_for(world)
    return Visit("gas-supply", method="post", data={"points": ["Pierre"], "shortfall_dk": "10"})


def step(name, data):
    @route(f"api:curtailment-{name}")
    def _(world):
        return Visit("gas-supply", {"pk": order_for(world).pk}, method="post", data=data, outsider="billing")


step("deepen", {"shortfall_dk": "60"})
step(
    "adjust", {"adjustments": [{"agreement": "OWN-1", "allowed_dk": "70"}], "reason": "Upstream of the break"}
)
step("extend", {"until_at": None})
step("restore", {"shortfall_dk": "0"})
step("cancel", {"reason": "The wrong point"})
