"""Each role's home and every list, found from the routes so that a new list is measured unasked."""

from django.db import connection
from django.test import Client
from django.test.utils import CaptureQueriesContext
from django.urls import URLResolver, get_resolver, reverse

from portal.api.base import Route
from portal.pages.kit import ListPage, Page
from portal.pages.kit.navigation import declared
from tests.benchmarks.utility import email
from transport.actors import Role
from transport.agreements.models import Agreement
from transport.parties.models import User


def routes(resolver, prefix=""):
    for entry in resolver.url_patterns:
        if isinstance(entry, URLResolver):
            yield from routes(entry, f"{prefix}{entry.namespace}:" if entry.namespace else prefix)
        elif entry.name and (view := getattr(entry.callback, "view_class", None)):
            yield prefix + entry.name, view, entry.pattern.regex.groups


def visits():
    """Pairs of a role and a path. A page is opened by staff, who see everything, and by an agent."""
    actors = {role: User.objects.get(email=email(role)).actor() for role in Role}
    first = Agreement.objects.earliest("number")
    in_menu = {item.url_name for item in declared("MENU")}
    tabs = {tab.url_name for tab in declared("AGREEMENT_TABS")}
    found = [(role, "/") for role in Role]
    for name, view, arguments in routes(get_resolver()):
        is_api = issubclass(view, Route) and hasattr(view, "get")
        is_page = issubclass(view, Page) and (issubclass(view, ListPage) or name in in_menu | tabs)
        if (is_api or is_page) and (name in tabs or not arguments):
            path = reverse(name, args=[first.pk] if arguments else [])
            for group in ((Role.BILLING, Role.GAS_SUPPLY, Role.ADMIN), (Role.AGENT, Role.CUSTOMER)):
                found += [(role, path) for role in group if actors[role].has(*view.roles)][:1]
    return found


def signed_in():
    clients = {role: Client(headers={"Host": "localhost"}) for role in Role}
    for role, client in clients.items():
        client.force_login(User.objects.get(email=email(role)))
    return clients


def queries_for(client, path):
    """None where the page is not this user's, or needs more than its address."""
    with CaptureQueriesContext(connection) as queries:
        answer = client.get(path)
    assert answer.status_code < 500, path
    return len(queries) if answer.status_code == 200 else None
