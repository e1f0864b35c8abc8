from portal.pages.kit import MenuItem, Panel, Section, Tab
from portal.pages.nominations import panels
from transport.actors import EVERYONE, MARKETERS, STAFF, Actor, Role
from transport.agreements.models import Agreement
from transport.tariffs.queries import tariff_book

HERE = Section.NOMINATIONS
SUPPLY = [Role.GAS_SUPPLY]
SCHEDULERS = [*MARKETERS, *STAFF]


def _nominates(actor: Actor, agreement: Agreement) -> bool:
    return tariff_book().nearest(agreement.tariff_id, agreement.start).is_transportation


MENU = [
    MenuItem("Nominations", "nominations:list", EVERYONE, HERE, 20),
    MenuItem("Missing", "nominations:missing", EVERYONE, HERE, 21, under="nominations:list"),
    MenuItem("Standing", "nominations:standing", EVERYONE, HERE, 22, under="nominations:list"),
    MenuItem("Cuts", "nominations:cuts", EVERYONE, HERE, 23, under="nominations:list"),
    MenuItem(
        "Exceptions",
        "nominations:exceptions",
        EVERYONE,
        HERE,
        24,
        under="nominations:list",
        count=panels.waiting_count,
    ),
    MenuItem("Totals", "nominations:totals", SCHEDULERS, HERE, 25, under="nominations:list"),
    MenuItem("Allocations", "nominations:allocations", SCHEDULERS, HERE, 26, under="nominations:list"),
    MenuItem("Holidays", "nominations:holidays", EVERYONE, HERE, 27, under="nominations:list"),
    MenuItem("Confirmations", "nominations:confirmations", SUPPLY, HERE, 30),
]
AGREEMENT_TABS = [Tab("Nominations", "nominations:agreement", order=20, when=_nominates)]
PANELS = [
    Panel(SUPPLY, panels.late_requests, order=12),
    Panel(SUPPLY, panels.point_totals, order=14, width="half", later="Totals by receipt point"),
    Panel(SUPPLY, panels.missing, order=15, width="half", later="Missing nominations"),
]
