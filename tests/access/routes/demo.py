from tests.access.harness import Visit, route
from transport.options.demo import mark_demo


@route("demo:roles")
def _(world):
    mark_demo()
    return Visit("customer", public=True)
