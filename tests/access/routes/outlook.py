from tests.access.harness import Visit, route


@route("api:suggestions")
def _(world):
    return Visit("agent", secret="OWN-1")
