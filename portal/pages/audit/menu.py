from portal.pages.kit import MenuItem, Section, Tab
from transport.actors import EVERYONE

MENU = [MenuItem("Audit trail", "audit:trail", EVERYONE, Section.ADMIN, 90)]
AGREEMENT_TABS = [Tab("History", "audit:agreement", order=95)]
