"""Finds an address for every page, by following links as the demo's people would."""

import re
from collections import defaultdict, deque
from functools import cache
from html import unescape
from typing import NamedTuple
from urllib.parse import unquote, urlsplit

from django.urls import Resolver404, URLResolver, get_resolver, resolve, reverse

from portal.demo.cast import SIGN_INS

VISITOR = ""  # nobody is signed in
PEOPLE = [VISITOR, *(one.email for one in SIGN_INS)]
HOME = "home:home"
MOST_STATES = 3  # of one route, for one person

_ROW = re.compile(r"<tr\b.*?</tr>", re.DOTALL)
_BADGE = re.compile(r'class="badge[^>]*>([^<\d]*)')
_ID = re.compile(r"(?<=/)\d+(?=/)")
_LINK = re.compile(r'(?:href|hx-get)="(/[^"#]*)')


class Stop(NamedTuple):
    route: str
    email: str
    address: str


def readable_routes(resolver=None, prefix="", above=""):
    """The pattern of each route that answers GET, by its name."""
    found = {}
    for entry in (resolver or get_resolver()).url_patterns:
        pattern = f"{above}{entry.pattern}"
        if isinstance(entry, URLResolver):
            found |= readable_routes(
                entry, f"{prefix}{entry.namespace}:" if entry.namespace else prefix, pattern
            )
        elif "get" in getattr(getattr(entry.callback, "view_class", None), "http_method_names", ["get"]):
            found[prefix + entry.name] = pattern
    return {name: pattern for name, pattern in found.items() if not name.startswith("api:")}


def links_of(page):
    """Each link with the badges of its table row, which tell an open dispute from a closed one."""
    for row in _ROW.findall(page):
        state = tuple(_BADGE.findall(row))
        yield from ((unescape(address), state) for address in _LINK.findall(row))
    yield from ((unescape(address), ()) for address in _LINK.findall(_ROW.sub("", page)))


def explore(fetch, people, leave_out=()):
    """Yields the stops that opened. `fetch(stop)` gives the page, "" for a download, or None if refused.

    Each home opens, and each other route once. A route opens again, for another person or a row in another
    state, only while some route beneath it is still to be found.
    """
    routes = {name: pattern for name, pattern in readable_routes().items() if name not in leave_out}
    plain = [reverse(name) for name, pattern in routes.items() if "<" not in pattern]
    reached = set()

    def leads_further(route):
        return any(routes[other].startswith(routes[route]) for other in routes.keys() - reached)

    for email in people:
        waiting, later = deque((address, ()) for address in ["/", *plain]), deque()
        tried, states = set(), defaultdict(set)
        while waiting or later:
            again = not waiting
            address, state = (waiting or later).popleft()
            route = _route_of(_ID.sub("1", address.partition("?")[0]))
            if route not in routes or address in tried:
                continue
            if state in states[route] or len(states[route]) >= MOST_STATES:
                continue
            if route in reached and address != "/":
                if not again:
                    later.append((address, state))
                if not again or not leads_further(route):
                    continue
            tried.add(address)
            stop = Stop(route, email, address)
            if (page := fetch(stop)) is not None:
                states[route].add(state)
                reached.add(route)
                waiting.extend([*links_of(page), *_beneath(address, routes[route], routes.values())])
                yield stop


def _beneath(address, pattern, patterns):
    """A form whose button the page does not show today may open all the same."""
    tails = (other.removeprefix(pattern) for other in patterns if other.startswith(pattern))
    return [(urlsplit(address).path + tail, ()) for tail in tails if tail and "<" not in tail]


@cache
def _route_of(path):
    """Resolving is slow, so paths that differ only in their ids are given as one."""
    try:
        return resolve(unquote(path)).view_name
    except Resolver404:
        return None
