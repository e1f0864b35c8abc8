"""The frame around every page. Its parts are worked out only if a template asks for them."""

from dataclasses import dataclass, replace
from functools import cache, cached_property
from typing import Any

from django.http import HttpRequest
from django.urls import reverse

from portal.pages.kit.blocks import Block
from portal.pages.kit.navigation import Entry, MenuItem, Section, blocks_of, declared
from portal.pages.kit.views import actor_of, arrival_of
from transport.actors import Role
from transport.options.options import UTILITY_NAME
from transport.options.queries import option

# A long menu opens only the section in use, and that of the role's daily work.
MOST_LINES_UNFOLDED = 15
DAILY_WORK = {
    Role.CUSTOMER: Section.BILLING,
    Role.AGENT: Section.NOMINATIONS,
    Role.SHIPPER: Section.NOMINATIONS,
    Role.GAS_SUPPLY: Section.NOMINATIONS,
    Role.BILLING: Section.BILLING,
    Role.ADMIN: Section.ADMIN,
}


_address = cache(reverse)


@dataclass
class MenuSection:
    section: Section
    entries: list[Entry]
    open: bool

    @property
    def count(self) -> int:
        return sum(entry.count for entry in self.entries)


class Frame:
    def __init__(self, request: HttpRequest):
        self.request = request
        self.actor = actor_of(request)

    @cached_property
    def utility(self) -> str:
        return option(UTILITY_NAME)

    @cached_property
    def banners(self) -> list[Block]:
        return [
            block
            for banner in declared("BANNERS")
            if (self.actor.has(*banner.roles) if self.actor else banner.public)
            for block in blocks_of(banner, self.actor, arrival_of(self.request))
        ]

    @cached_property
    def sections(self) -> list[MenuSection]:
        sections = []
        for section in Section:
            entries = [
                Entry(
                    tabs[0].label,
                    tabs[0].url,
                    any(tab.current for tab in tabs),
                    sum(tab.count for tab in tabs),
                )
                for item, tabs in self._groups
                if item.section == section
            ]
            if entries:
                daily = self.actor is not None and DAILY_WORK[self.actor.role] == section
                sections.append(MenuSection(section, entries, daily or any(one.current for one in entries)))
        if len(self._groups) + sum(len(one.entries) > 1 for one in sections) <= MOST_LINES_UNFOLDED:
            return [replace(one, open=True) for one in sections]
        return sections

    @cached_property
    def tabs(self) -> list[Entry]:
        """The pages that share this one's menu entry."""
        for _, tabs in self._groups:
            if len(tabs) > 1 and any(tab.url == self.request.path for tab in tabs):
                return tabs
        return []

    @cached_property
    def parent(self) -> Entry | None:
        """The menu's page that this one lies beneath."""
        entries = (tab for _, tabs in self._groups for tab in tabs)
        return next((tab for tab in entries if tab.current and tab.url != self.request.path), None)

    @cached_property
    def _groups(self) -> list[tuple[MenuItem, list[Entry]]]:
        items = [item for item in declared("MENU") if item.shown_to(self.actor)]
        urls = {item.url_name: _address(item.url_name) for item in items}
        current = self._current(urls)
        groups: dict[str, tuple[MenuItem, list[Entry]]] = {}
        for item in sorted(items, key=lambda item: bool(item.under)):
            count = item.count(self.actor, arrival_of(self.request)) if item.count and self.actor else 0
            entry = Entry(item.label, urls[item.url_name], item.url_name == current, count)
            groups.setdefault(item.under or item.url_name, (item, []))[1].append(entry)
        return sorted(groups.values(), key=lambda group: group[0].order)

    def _current(self, urls: dict[str, str]) -> str | None:
        match = self.request.resolver_match
        named = getattr(getattr(match and match.func, "view_class", None), "menu", "")
        if named in urls and self.request.path not in urls.values():
            return named
        above = [name for name, url in urls.items() if self.request.path.startswith(url)]
        return max(above, key=lambda name: len(urls[name]), default=None)


def frame(request: HttpRequest) -> dict[str, Any]:
    return {"frame": Frame(request)}
