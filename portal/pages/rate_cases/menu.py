from portal.pages.kit import MenuItem, Section, Tab
from transport.actors import STAFF, Role

MENU = [MenuItem("Rate cases", "rate_cases:list", [Role.BILLING], Section.PRICES, 22, under="tariffs:list")]
AGREEMENT_TABS = [Tab("Compare tariffs", "rate_cases:compare", [Role.CUSTOMER, *STAFF], order=85)]
