from billing.closing.models import Closing
from billing.issued.disputes import mark_complaint, open_dispute
from tests.access.harness import Visit, route
from tests.billing.closing.closed import issue
from tests.billing.statements.months import AFTER, JANUARY, price, priced, read, sweep
from tests.factories import SYSTEM
from tests.transport.nominations.making import nominate


def issued(world):
    nominate(world.agreement, JANUARY, "2025-01-31", 100)
    read(world.agreement, JANUARY, [110] * 31)
    priced()
    issue()
    return {"number": world.agreement.statements.get().number}


def disputed(world):
    return {"pk": open_dispute(SYSTEM, AFTER, issued(world)["number"], "Too high", line=1).pk}


@route("closing:month", "closing:corrections")
def _(world):
    return Visit("billing", outsider="gas-supply")


@route("closing:issue")
def _(world):
    return Visit("billing", kwargs={"month": JANUARY}, method="post", outsider="gas-supply")


@route("closing:issue-one")
def _(world):
    kwargs = {"month": JANUARY, "pk": world.agreement.pk}
    return Visit("billing", kwargs=kwargs, method="post", outsider="gas-supply")


@route("closing:progress")
def _(world):
    issued(world)
    return Visit("billing", kwargs={"pk": Closing.objects.get().pk})


@route("closing:preview")
def _(world):
    issued(world), price("sd-fuel", "0.02"), sweep()
    return Visit("billing", kwargs={"pk": world.agreement.pk, "month": JANUARY})


@route("closing:summary", "api:issued-statements")
def _(world):
    issued(world)
    return Visit("agent", query={"month": "2025-01"}, secret="OWN-1")


@route("closing:statement", "closing:pdf", "closing:xlsx", "closing:csv", "closing:open-dispute")
def _(world):
    return Visit("customer", kwargs=issued(world))


@route(
    "api:issued-statement",
    "api:issued-statement-pdf",
    "api:issued-statement-xlsx",
    "api:issued-statement-csv",
)
def _(world):
    return Visit("agent", kwargs=issued(world))


@route("closing:disputes", "api:disputes")
def _(world):
    disputed(world)
    return Visit("customer", secret="OWN-1")


@route("api:disputes")
def _(world):
    return Visit("customer", method="post", data={**issued(world), "line": 1, "reason": "Too high"})


@route("closing:dispute", "api:dispute")
def _(world):
    return Visit("customer", kwargs=disputed(world))


@route("closing:withdraw", "api:dispute-withdraw")
def _(world):
    return Visit("customer", kwargs=disputed(world), method="post")


@route("closing:answer", "closing:complaint")
def _(world):
    return Visit("billing", kwargs=disputed(world), outsider="gas-supply")


@route("api:dispute-answer")
def _(world):
    answer = {"upheld": False, "answer": "The meter was tested."}
    return Visit("billing", kwargs=disputed(world), method="post", data=answer, outsider="gas-supply")


@route("closing:end-complaint")
def _(world):
    kwargs = disputed(world)
    mark_complaint(SYSTEM, AFTER, kwargs["pk"], "NG25-001")
    return Visit("billing", kwargs=kwargs, method="post", outsider="gas-supply")
