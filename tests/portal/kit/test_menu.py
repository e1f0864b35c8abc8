from collections import defaultdict

import pytest
from django.urls import resolve, reverse

from portal.pages.kit import Banner, Callout, MenuItem, Panel, Section, context
from portal.pages.kit.navigation import declared
from transport.actors import EVERYONE, STAFF, Actor, Role


@pytest.fixture
def parts(monkeypatch):
    parts = defaultdict(list)
    monkeypatch.setattr(context, "declared", parts.__getitem__)
    monkeypatch.setattr("portal.pages.home.views.declared", parts.__getitem__)
    return parts


def test_tabs_share_one_entry_and_its_count(parts, visit):
    parts["MENU"] += [
        MenuItem("Agreements", "sample", STAFF, Section.DATA),
        MenuItem("Days", "days", EVERYONE, Section.DATA, under="sample", count=lambda actor, at: 3),
    ]
    frame = visit("billing").get("/sample/days/").context["frame"]
    assert [(one.label, one.current, one.count) for one in frame.sections[0].entries] == [
        ("Agreements", True, 3)
    ]
    assert [(tab.label, tab.current) for tab in frame.tabs] == [("Agreements", False), ("Days", True)]
    assert [one.label for one in visit("agent").get("/").context["frame"].sections[0].entries] == ["Days"]


def test_panels_and_banners_show_to_their_roles(parts, visit):
    parts["PANELS"].append(Panel([Role.BILLING], lambda actor, at: [Callout("Close March")]))
    parts["BANNERS"].append(Banner(lambda actor, at: [Callout("Stop burning")], roles=[Role.CUSTOMER]))
    pages = {role: visit(role).get("/").text for role in ("billing", "customer", "admin")}
    assert [role for role, text in pages.items() if "Close March" in text] == ["billing"]
    assert [role for role, text in pages.items() if "Stop burning" in text] == ["customer"]


def test_no_menu_entry_of_the_product_leads_to_a_page_that_refuses_its_role(db):
    actors = [Actor(role, "", "page", organization_admin=admin) for role in Role for admin in (False, True)]
    views = {item.url_name: resolve(reverse(item.url_name)).func for item in declared("MENU")}
    refused = [
        (item.url_name, actor.role)
        for item in declared("MENU")
        for actor in actors
        if hasattr(view := getattr(views[item.url_name], "view_class", None), "admits")
        and item.shown_to(actor)
        and not view.admits(actor)
    ]
    assert refused == []
