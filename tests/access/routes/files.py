from portal.files.kinds import all_kinds
from portal.files.sources import Source
from portal.files.uploads import run_upload, upload
from tests.access.harness import Visit, route
from tests.factories import central
from tests.portal.files.loading import load

NOMINATIONS = b"agreement,begin,end,dk\nOWN-1,2025-02-03,2025-02-03,95\n"


def sent(world):
    source = Source("own-secret.csv", all_kinds()["nominations"], NOMINATIONS)
    checked = upload(world.owner("agent").actor(), central("2025-01-14 09:00"), source)
    run_upload(checked.pk)
    return {"pk": checked.pk}


@route("files:load", "files:progress", "files:original", "files:problems", "api:file", "api:file-original")
def _(world):
    return Visit(owner="agent", kwargs=sent(world))


@route("files:confirm", "files:load")
def _(world):
    return Visit(owner="agent", kwargs=sent(world), method="post")


@route("files:list", "api:files")
def _(world):
    sent(world)
    return Visit(owner="agent", secret="own-secret.csv")


@route("files:upload", "files:templates", "files:exports", "api:file-kinds", "api:exports")
def _(world):
    return Visit(owner="agent", shared=True)


@route("files:template")
def _(world):
    return Visit(owner="gas-supply", kwargs={"name": "reads-days"})


@route("files:export")
def _(world):
    load("nominations", NOMINATIONS, central("2025-01-14 09:00"))
    return Visit(owner="agent", kwargs={"name": "nominations"}, query={"month": "2025-02"}, secret="OWN-1")


@route("api:export")
def _(world):
    load("nominations", NOMINATIONS, central("2025-01-14 09:00"))
    return Visit(owner="agent", kwargs={"kind": "nominations"}, query={"month": "2025-02"}, secret="OWN-1")
