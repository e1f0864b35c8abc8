from tests.access.harness import Visit, route


@route("health:healthz")
def _(world):
    return Visit(owner="admin", public=True, status=503)  # this test has no broker


@route("health:metrics")
def _(world):
    return Visit(owner="admin")
