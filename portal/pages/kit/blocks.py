"""The parts of a page, described in Python and drawn by `{% show %}`."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field
from functools import cached_property, lru_cache
from typing import Any, Literal
from urllib.parse import unquote, urlsplit

from django.urls import Resolver404, URLResolver, get_resolver, get_urlconf

from transport.actors import Actor

Tone = Literal["neutral", "info", "good", "warn", "bad"]


class Block:
    """Its template sees it as `part`."""

    template: str

    def context(self) -> dict[str, Any]:
        return {}


@dataclass
class Link(Block):
    """It is plain text for someone whom its page would turn away. `show` draws it with no template."""

    label: str
    url: str

    is_action = False

    def __str__(self) -> str:
        return self.label

    @cached_property
    def view(self) -> Any:
        # A list's links differ only in their ids, and resolving each would cost more than its queries.
        path = re.sub(r"/[0-9]+(?=/)", "/1", unquote(urlsplit(self.url.partition("?")[0]).path))
        return _view_at(get_resolver(get_urlconf()), path)

    def open_to(self, actor: Actor | None) -> bool:
        return not hasattr(self.view, "offered_to") or self.view.offered_to(actor)


@lru_cache(maxsize=2048)
def _view_at(resolver: URLResolver, path: str) -> Any:
    try:
        return getattr(resolver.resolve(path).func, "view_class", None)
    except Resolver404:
        return None


@dataclass
class Button(Link):
    """It posts if it leads to an `ActionView`, and is left out for someone who could not use it."""

    _: KW_ONLY
    primary: bool = False
    danger: bool = False
    confirm: str = ""
    data: Mapping[str, Any] = field(default_factory=dict)

    template = "kit/button.html"  # for one that posts
    is_action = True

    @property
    def css(self) -> str:
        return f"button{' primary' * self.primary}{' danger' * self.danger}"

    @property
    def posts(self) -> bool:
        return bool(self.data) or "get" not in getattr(self.view, "http_method_names", ["get"])


@dataclass
class Badge(Block):
    """`show` draws it with no template."""

    label: str
    tone: Tone = "neutral"

    def __str__(self) -> str:
        return self.label


@dataclass
class Text(Block):
    """Paragraphs of plain text."""

    text: str
    muted: bool = False

    template = "kit/text.html"


@dataclass
class Callout(Block):
    title: str
    text: str = ""
    tone: Tone = "info"
    actions: Sequence[Link] = ()

    template = "kit/callout.html"


@dataclass
class Empty(Block):
    """Stands where there is nothing to show yet, and says what to do next."""

    text: str
    actions: Sequence[Link] = ()

    template = "kit/empty.html"


@dataclass
class Stat:
    label: str
    value: Any
    note: str = ""
    _: KW_ONLY
    unit: str = ""
    tone: Tone = "neutral"
    url: str = ""


@dataclass
class Stats(Block):
    tiles: Sequence[Stat]

    template = "kit/stats.html"


@dataclass
class Facts(Block):
    """Labels and their values."""

    pairs: Sequence[tuple[str, Any]]

    template = "kit/facts.html"


@dataclass
class Card(Block):
    title: str
    body: Block | Sequence[Block]
    actions: Sequence[Link] = ()
    note: str = ""

    template = "kit/card.html"


@dataclass
class Row(Block):
    """Blocks side by side, where there is room."""

    blocks: Sequence[Block]

    template = "kit/row.html"


@dataclass
class Include(Block):
    """A template of the page's own among the kit's blocks."""

    template: str
    values: Mapping[str, Any] = field(default_factory=dict)

    def context(self) -> dict[str, Any]:
        return dict(self.values)
