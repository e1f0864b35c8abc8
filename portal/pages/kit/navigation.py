"""What an area's menu.py may declare: MENU, AGREEMENT_TABS, PANELS and BANNERS."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass
from datetime import datetime
from enum import Enum
from functools import cache, lru_cache
from typing import Any, Literal

from django.db.models import Func, IntegerField, QuerySet

from portal.pages.kit.blocks import Block, Include
from transport.actors import EVERYONE, Actor, Role
from transport.discovery import modules_named
from transport.prepared import Prepared

# Blocks, or the values for a template. Nothing at all leaves the panel or banner out.
Content = Mapping[str, Any] | Sequence[Block] | None


class Section(Enum):
    """The sidebar's headings, in order."""

    NOTICES = "Notices"
    NOMINATIONS = "Nominations"
    BALANCING = "Balancing"
    METERING = "Metering"
    CURTAILMENT = "Curtailment"
    BILLING = "Billing"
    PRICES = "Prices and rates"
    CUSTOMERS = "Accounts"
    INFORMATION = "Information"
    DATA = "Data"
    ADMIN = "Administration"


@dataclass(frozen=True)
class MenuItem:
    label: str
    url_name: str
    roles: Sequence[Role]
    section: Section
    order: int = 50
    _: KW_ONLY
    count: Callable[[Actor, datetime], int] | None = None  # runs on every page, so one cheap query
    under: str = ""  # another item's url name: this one is then a tab of that entry
    public: bool = False
    when: Callable[[Actor], bool] | None = None

    def shown_to(self, actor: Actor | None) -> bool:
        if actor is None:
            return self.public
        return actor.has(*self.roles) and (self.when is None or self.when(actor))


def counting(rows: Callable[[Actor], QuerySet[Any]], *roles: Role) -> Callable[[Actor, datetime], int]:
    """A `MenuItem.count` of these rows, for these roles or all. Its query is built once for each actor."""

    @lru_cache(maxsize=1024)
    def query(actor: Actor) -> Prepared:
        count = Func(template="count(*)", output_field=IntegerField())
        return Prepared(rows(actor).order_by().values_list(count))

    return lambda actor, at: query(actor)()[0][0] if actor.has(*roles or EVERYONE) else 0


@dataclass(frozen=True)
class Tab:
    """A tab of an agreement's page. Its address takes the agreement's `pk`."""

    label: str
    url_name: str
    roles: Sequence[Role] = EVERYONE
    order: int = 50
    when: Callable[[Actor, Any], bool] | None = None  # of the actor and the agreement


@dataclass(frozen=True)
class Panel:
    """Part of a home page. Roles are exact: the admin's home holds only the panels that name the admin."""

    roles: Sequence[Role]
    context: Callable[[Actor, datetime], Content]
    template: str = ""
    order: int = 50
    width: Literal["full", "two-thirds", "half", "third"] = "full"
    later: str = ""  # its title, if it is too slow for the page to wait for: it is then fetched afterwards
    when: Callable[[Actor, datetime], bool] | None = None  # so that a later one holds no place in vain


@dataclass(frozen=True)
class Banner:
    """Shown above every page. A public one also shows to visitors, and is then given None for the actor."""

    context: Callable[[Any, datetime], Content]
    template: str = ""
    roles: Sequence[Role] = EVERYONE
    order: int = 50
    public: bool = False


@dataclass
class Entry:
    """A link in the sidebar or in a row of tabs."""

    label: str
    url: str
    current: bool = False
    count: int = 0


def blocks_of(part: Panel | Banner, actor: Any, at: datetime) -> Sequence[Block]:
    content = part.context(actor, at)
    if isinstance(content, Mapping):
        return [Include(part.template, content)]
    return content or []


@cache
def declared(name: str) -> list[Any]:
    found = [item for module in modules_named("portal.pages", "menu") for item in getattr(module, name, ())]
    return sorted(found, key=lambda item: item.order)
