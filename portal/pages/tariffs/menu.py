from portal.pages.kit import MenuItem, Section
from transport.actors import EVERYONE

MENU = [
    MenuItem("Tariffs", "tariffs:list", EVERYONE, Section.PRICES, 20, public=True),
    MenuItem(
        "Rate summary",
        "tariffs:summary",
        EVERYONE,
        Section.PRICES,
        21,
        under="tariffs:list",
        public=True,
    ),
]
