from urllib.parse import urlencode

import pytest
from django.db import transaction
from django.shortcuts import resolve_url
from django.test import Client
from django.urls import URLResolver, get_resolver, reverse

from tests.access.harness import CASES, World
from transport.discovery import modules_of

modules_of("tests.access.routes")


def route_names(resolver, prefix=""):
    for entry in resolver.url_patterns:
        if isinstance(entry, URLResolver):
            yield from route_names(entry, f"{prefix}{entry.namespace}:" if entry.namespace else prefix)
        else:
            yield prefix + (entry.name or f"(unnamed) {entry.pattern}")


def test_every_route_has_a_case():
    assert sorted(set(route_names(get_resolver())) - set(CASES)) == []


def send(name, visit, user):
    """Returns the answer and its text, and undoes whatever the request did."""
    url = reverse(name, kwargs=visit.kwargs) + (f"?{urlencode(visit.query)}" if visit.query else "")
    sends_json = name.startswith("api:") and visit.method != "get" and not callable(visit.data)  # a file
    json = {"content_type": "application/json"} if sends_json else {}
    with transaction.atomic():
        client = Client()
        if user:
            client.force_login(user)
        data = visit.data() if callable(visit.data) else visit.data  # an upload can be read only once
        answer = getattr(client, visit.method)(url, data, **json)
        text = answer.getvalue().decode(errors="replace")
        transaction.set_rollback(True)
    return answer, text


def sent_to_sign_in(answer):
    return answer.status_code == 302 and answer["Location"].startswith(f"{resolve_url('account_login')}?")


def assert_admitted(visit, answer, text):
    if visit.status:
        assert answer.status_code == visit.status, text[:500]
    else:
        assert answer.status_code < 400 and not sent_to_sign_in(answer), text[:500]
    assert visit.secret is None or visit.secret in text


def assert_kept_out(name, visit, answer, text):
    if visit.secret:
        assert answer.status_code < 500 and visit.secret not in text
    else:
        assert answer.status_code in ((400, 403, 404) if name.startswith("api:") else (403, 404))


@pytest.mark.django_db
@pytest.mark.parametrize(
    ("name", "build"),
    [pytest.param(name, build, id=name) for name, builds in CASES.items() for build in builds],
)
def test_owner_teammate_and_outsider(name, build):
    world = World()
    visit = build(world)
    assert_admitted(visit, *send(name, visit, world.owner(visit.owner)))

    teammates = send(name, visit, world.teammate(visit.owner))
    if visit.teammate_refused:
        assert_kept_out(name, visit, *teammates)
    else:
        assert_admitted(visit, *teammates)

    rival = visit.outsider or (visit.owner if visit.owner in World.RIVALS else "customer")
    outsiders = send(name, visit, world.outsider(rival))
    if visit.shared or visit.public:
        assert_admitted(visit, *outsiders)
        assert World.ORGANIZATIONS["customer"] not in outsiders[1]
    else:
        assert_kept_out(name, visit, *outsiders)

    answer, text = send(name, visit, None)
    if visit.public:
        assert_admitted(visit, answer, text)
    else:
        assert answer.status_code == 401 or sent_to_sign_in(answer)
