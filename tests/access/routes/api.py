from tests.access.harness import Visit, route


@route("api:schema", "api:docs")
def _(world):
    return Visit("agent", public=True)


@route("api:unknown")
def _(world):
    return Visit("agent", public=True, status=404)
