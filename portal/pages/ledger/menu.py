from portal.pages.kit import MenuItem, Panel, Section
from portal.pages.ledger.accounts import account_panel
from transport.actors import EVERYONE, STAFF, Role

MENU = [
    MenuItem("Balance and payments", "ledger:mine", [Role.CUSTOMER], Section.BILLING, 20),
    MenuItem("Ledger", "ledger:ageing", [Role.BILLING], Section.BILLING, 20),
    MenuItem("Entries", "ledger:entries", [Role.BILLING], Section.BILLING, 21, under="ledger:ageing"),
    MenuItem("Deposits", "ledger:deposits", [Role.BILLING], Section.BILLING, 22, under="ledger:ageing"),
    MenuItem(
        "In place of deposits",
        "ledger:assurances",
        [Role.BILLING],
        Section.BILLING,
        22,
        under="ledger:ageing",
    ),
    MenuItem("Journal", "ledger:journal", [Role.BILLING], Section.BILLING, 23, under="ledger:ageing"),
    MenuItem("Gas proof", "ledger:proof", STAFF, Section.BILLING, 14, under="statements:list"),
    MenuItem("Fees", "ledger:fees", EVERYONE, Section.PRICES, 22, under="tariffs:list"),
]
PANELS = [Panel([Role.CUSTOMER], account_panel, order=75, width="third")]
