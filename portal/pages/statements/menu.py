from portal.pages.kit import MenuItem, Panel, Section, Tab
from portal.pages.statements import panels
from transport.actors import EVERYONE, Role

MENU = [MenuItem("Statements", "statements:list", EVERYONE, Section.BILLING, 10)]
AGREEMENT_TABS = [Tab("Balance", "statements:balance", order=20)]
PANELS = [
    Panel([Role.CUSTOMER], panels.standing, order=20),
    Panel([Role.CUSTOMER], panels.past_months, order=70, width="two-thirds"),
]
