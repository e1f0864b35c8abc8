"""What only a demo's pages show."""

from contextlib import suppress
from typing import Any

from django import template
from django.db import Error

from portal.demo.cast import PASSWORD, SIGN_INS
from transport.options.demo import is_demo

register = template.Library()

_last_seen = {"demo": False}


@register.inclusion_tag("demo/banner.html", takes_context=True)
def demo_banner(context: template.Context) -> dict[str, Any]:
    """The page for a server error has no request, and must stand when the database does not."""
    if "request" in context:
        with suppress(Error):
            _last_seen["demo"] = is_demo()
    return dict(_last_seen)


@register.inclusion_tag("demo/roles.html")
def demo_roles() -> dict[str, Any]:
    return {"sign_ins": SIGN_INS if is_demo() else (), "password": PASSWORD}
