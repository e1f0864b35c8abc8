from decimal import Decimal

from billing.adjustments.models import LocalTax, PipelineCharge
from billing.adjustments.pipeline_charges import waive_share
from billing.adjustments.taxes import TaxRow, record_taxes
from billing.adjustments.waivers import waive_charge
from billing.prices.models import Price
from tests.access.harness import Visit, route
from tests.billing.statements.months import AFTER, JANUARY, pipeline_charge, price, priced, read, settle
from tests.factories import SYSTEM
from tests.transport.nominations.making import nominate
from transport.balancing.operations import treat_days
from transport.balancing.rules import TreatmentKind


def settled(world):
    nominate(world.agreement, JANUARY, "2025-01-31", 100)
    read(world.agreement, JANUARY, [110] * 31)
    priced()
    return settle()


def charge(world):
    pipeline_charge(100)
    return PipelineCharge.objects.get().pk


@route("statements:list", "api:statements", "api:statement-lines", "api:daily-balances")
def _(world):
    settled(world)
    return Visit("agent", query={"month": "2025-01"}, secret="OWN-1")


@route("statements:detail")
def _(world):
    settled(world)
    return Visit("customer", kwargs={"pk": world.agreement.pk, "month": JANUARY})


@route("statements:balance")
def _(world):
    settled(world)
    return Visit("shipper", kwargs={"pk": world.agreement.pk}, query={"month": "2025-01"})


@route(
    "runs:list",
    "runs:start",
    "prices:months",
    "prices:list",
    "prices:enter",
    "api:prices",
    "weather:months",
    "weather:days",
    "weather:enter",
    "adjustments:charges",
    "adjustments:enter-charge",
    "adjustments:treatments",
    "adjustments:treat",
    "adjustments:waivers",
    "adjustments:waive",
    "adjustments:taxes",
    "adjustments:enter-tax",
)
def _(world):
    return Visit("billing")


@route("runs:detail")
def _(world):
    return Visit("gas-supply", kwargs={"pk": settle().pk})


@route("prices:month")
def _(world):
    return Visit("billing", kwargs={"month": JANUARY})


@route("prices:withdraw")
def _(world):
    price("sd-wacog", "3")
    return Visit("billing", kwargs={"pk": Price.objects.get().pk}, method="post")


@route("adjustments:charge", "adjustments:withdraw-charge", "adjustments:waive-share")
def _(world):
    return Visit("billing", kwargs={"pk": charge(world)})


@route("adjustments:withdraw-share-waiver")
def _(world):
    waiver = waive_share(SYSTEM, AFTER, charge(world), "OWN-1", "Our own cut")
    return Visit("billing", kwargs={"pk": waiver.pk}, method="post", outsider="gas-supply")


@route("adjustments:withdraw-treatment")
def _(world):
    treatment = treat_days(SYSTEM, AFTER, "OWN-1", TreatmentKind.FORCE_MAJEURE, JANUARY, JANUARY, "Flood")
    return Visit("gas-supply", kwargs={"pk": treatment.pk}, method="post")


@route("adjustments:withdraw-waiver")
def _(world):
    waiver = waive_charge(SYSTEM, AFTER, "OWN-1", JANUARY, "basic", "Goodwill")
    return Visit("billing", kwargs={"pk": waiver.pk}, method="post", outsider="customer")


@route("adjustments:withdraw-tax")
def _(world):
    record_taxes(SYSTEM, AFTER, [TaxRow("Pierre", "Franchise fee", Decimal(2), JANUARY)])
    return Visit("billing", kwargs={"pk": LocalTax.objects.get().pk}, method="post")
