"""Each role's home and every list, found from the routes so that a new list is measured unasked."""

from datetime import UTC, datetime, timedelta

from django.test import Client
from django.urls import URLResolver, get_resolver, reverse
from django.utils import timezone
from django.utils.text import slugify

from billing.issued.models import Statement
from billing.ledger.reports import keep_ageing
from portal.api.base import Route
from portal.pages.kit import ListPage, Page
from portal.pages.kit.navigation import declared
from tests.benchmarks.utility import email
from transport.actors import Role
from transport.agreements.models import Agreement
from transport.gas_day import add_months
from transport.parties.models import User
from transport.suggestions.points import keep_point_days

HOME = "home:home"
SWEEP = timedelta(minutes=2)


def routes(resolver, prefix=""):
    for entry in resolver.url_patterns:
        if isinstance(entry, URLResolver):
            yield from routes(entry, f"{prefix}{entry.namespace}:" if entry.namespace else prefix)
        elif entry.name and (view := getattr(entry.callback, "view_class", None)):
            yield prefix + entry.name, view, entry.pattern.regex.groups


def visits():
    """A role, a route's name and a path. A page is opened by staff, who see everything, and by an agent."""
    actors = {role: User.objects.get(email=email(role)).actor() for role in Role}
    first = Agreement.objects.earliest("number")
    in_menu = {item.url_name for item in declared("MENU")}
    tabs = {tab.url_name for tab in declared("AGREEMENT_TABS")}
    found = [(role, HOME, "/") for role in Role]
    later = [(role, panel) for panel in declared("PANELS") if panel.later for role in panel.roles]
    found += [(role, f"{HOME} {slugify(it.later)}", f"/?panel={slugify(it.later)}") for role, it in later]
    issued = Statement.objects.filter(agreement=first).latest("month")
    statements = {
        "closing:statement": [issued.number],
        "statements:detail": [first.pk, add_months(issued.month, 1)],
    }
    for name, arguments in statements.items():
        found += [(role, name, reverse(name, args=arguments)) for role in (Role.BILLING, Role.CUSTOMER)]
    for name, view, arguments in routes(get_resolver()):
        is_api = issubclass(view, Route) and hasattr(view, "get")
        is_page = issubclass(view, Page) and (issubclass(view, ListPage) or name in in_menu | tabs)
        if (is_api or is_page) and (name in tabs or not arguments) and name != HOME:
            path = reverse(name, args=[first.pk] if arguments else [])
            for group in ((Role.BILLING, Role.GAS_SUPPLY, Role.ADMIN), (Role.AGENT, Role.CUSTOMER)):
                found += [(role, name, path) for role in group if actors[role].has(*view.roles)][:1]
    swept_at = datetime.min.replace(tzinfo=UTC)
    for visit in found:
        if (at := timezone.now()) > swept_at + SWEEP:  # what the scheduler has a worker do
            keep_ageing(at)
            keep_point_days(swept_at := at)
        yield visit


def signed_in():
    clients = {role: Client(headers={"Host": "localhost"}) for role in Role}
    for role, client in clients.items():
        client.force_login(User.objects.get(email=email(role)))
    return clients
