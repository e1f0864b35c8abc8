from portal.pages.kit import MenuItem, Section, Tab, counting
from transport.actors import EVERYONE, STAFF, Role
from transport.agreements.requests import visible_requests

waiting = counting(lambda actor: visible_requests(actor).filter(decided_at=None), Role.GAS_SUPPLY)


MENU = [
    MenuItem("Agreements", "agreements:list", EVERYONE, Section.CUSTOMERS, 10),
    MenuItem("Receipt points", "agreements:points", STAFF, Section.CUSTOMERS, 30, under="agreements:list"),
    MenuItem("Meters", "agreements:meters", STAFF, Section.CUSTOMERS, 40, under="agreements:list"),
    MenuItem(
        "Service requests",
        "agreements:requests",
        [Role.CUSTOMER, *STAFF],
        Section.CUSTOMERS,
        50,
        count=waiting,
        under="agreements:list",
    ),
]
AGREEMENT_TABS = [Tab("Terms", "agreements:detail", order=0)]
