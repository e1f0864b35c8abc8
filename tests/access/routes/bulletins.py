from tests.access.harness import Visit, route
from tests.factories import LONG_AGO, SYSTEM, make_agreement
from transport.bulletins.operations import post_bulletin
from transport.bulletins.rules import Draft, File

SECRET = "Regulator work"


def for_own_point(world):
    """The rival is at another point."""
    mine = make_agreement("OWN-2", point="Mobridge", **world.ORGANIZATIONS)
    points, files = [mine.terms.get().receipt_point_id], [File("plan.txt", SECRET.encode())]
    draft = Draft(topic="maintenance", title=SECRET, body="Low pressure.", point_ids=points, files=files)
    return post_bulletin(SYSTEM, LONG_AGO, draft)


@route("bulletins:list", "bulletins:feed", "api:bulletins")
def _(world):
    post_bulletin(SYSTEM, LONG_AGO, Draft(topic="general", title="New hours", body="From May.", public=True))
    return Visit("customer", public=True, secret="New hours")


@route("bulletins:post")
def _(world):
    return Visit("gas-supply")


@route("bulletins:revise", "bulletins:withdraw")
def _(world):
    return Visit("gas-supply", {"pk": for_own_point(world).pk})


def reading(world, *keys):
    bulletin = for_own_point(world)
    kwargs = dict(zip(keys, (bulletin.pk, bulletin.attachments.get().pk), strict=False))
    return Visit("agent", kwargs, secret=SECRET)


route("bulletins:detail")(lambda world: reading(world, "pk"))
route("bulletins:attachment")(lambda world: reading(world, "pk", "attachment"))
route("api:bulletin")(lambda world: reading(world, "id"))
route("api:bulletin-attachment")(lambda world: reading(world, "id", "attachment"))
