from django.core.files.uploadedfile import SimpleUploadedFile

from billing.rate_cases.operations import propose, reprice_batch
from tests.access.harness import Visit, route
from tests.factories import SYSTEM, central
from transport.tariffs.operations import shipped_sources
from transport.tariffs.queries import stored_versions


def dearer():
    source = next(text for text in shipped_sources() if "[tariffs.SD-81]" in text)
    return source.replace("rate = 150.00", "rate = 160.00")


def rate_case():
    at = central("2025-02-10 10:00")
    case = propose(SYSTEM, at, "Docket 1", dearer())
    reprice_batch(at)
    return case


@route("tariffs:list", "tariffs:summary")
def _(world):
    return Visit("customer", public=True)


@route("tariffs:detail")
def _(world):
    return Visit("customer", {"code": "SD-81"}, public=True)


@route("tariffs:source")
def _(world):
    return Visit("customer", {"pk": stored_versions("SD-81").get().pk}, public=True)


@route("api:tariffs")
def _(world):
    return Visit("agent", shared=True)


@route("api:tariff")
def _(world):
    return Visit("agent", {"code": "SD-81"}, shared=True)


@route("rate_cases:list")
def _(world):
    return Visit("billing")


@route("rate_cases:new")
def _(world):
    def data():
        return {"name": "Docket 1", "file": SimpleUploadedFile("new.toml", dearer().encode())}

    return Visit("billing", method="post", data=data, status=302)


@route("rate_cases:detail")
def _(world):
    return Visit("billing", {"pk": rate_case().pk})


@route("rate_cases:impact")
def _(world):
    return Visit("billing", {"pk": rate_case().pk, "agreement": world.agreement.pk})


@route("rate_cases:reprice", "rate_cases:withdraw")
def _(world):
    return Visit("billing", {"pk": rate_case().pk}, method="post", outsider="gas-supply")


@route("rate_cases:adopt")
def _(world):
    return Visit("admin", {"pk": rate_case().pk}, method="post", outsider="billing")


@route("rate_cases:compare")
def _(world):
    return Visit("customer", {"pk": world.agreement.pk})
