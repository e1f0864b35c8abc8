from portal.pages.closing import close, corrections, disputes
from portal.pages.kit import MenuItem, Panel, Section
from transport.actors import EVERYONE, Role

MENU = [
    MenuItem("Close the month", "closing:month", [Role.BILLING], Section.BILLING, 5),
    MenuItem(
        "Corrections due",
        "closing:corrections",
        [Role.BILLING],
        Section.BILLING,
        6,
        under="closing:month",
        count=corrections.waiting,
    ),
    MenuItem("Issued by month", "closing:summary", EVERYONE, Section.BILLING, 11, under="statements:list"),
    MenuItem(
        "Disputes",
        "closing:disputes",
        EVERYONE,
        Section.BILLING,
        12,
        under="statements:list",
        count=disputes.unanswered,
    ),
]
PANELS = [Panel([Role.BILLING], close.panel, order=10)]
