from portal.pages.kit import MenuItem, Section
from transport.actors import EVERYONE

MENU = [
    MenuItem("Tariffs", "tariffs:list", EVERYONE, Section.INFORMATION, 20, public=True),
    MenuItem(
        "Rate summary",
        "tariffs:summary",
        EVERYONE,
        Section.INFORMATION,
        21,
        under="tariffs:list",
        public=True,
    ),
]
