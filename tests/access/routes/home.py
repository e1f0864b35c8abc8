from tests.access.harness import Visit, route


@route("home:home")
def _(world):
    return Visit("customer", shared=True)


@route("kit:agreements")
def _(world):
    return Visit("agent", query={"q": "foundry"}, secret="OWN-1")
