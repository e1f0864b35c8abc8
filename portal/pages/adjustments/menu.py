from portal.pages.kit import MenuItem, Section
from transport.actors import STAFF

MENU = [
    MenuItem("Pipeline charges", "adjustments:charges", STAFF, Section.BILLING, 30),
    MenuItem("Treatments", "adjustments:treatments", STAFF, Section.BILLING, 12, under="statements:list"),
    MenuItem("Waivers", "adjustments:waivers", STAFF, Section.BILLING, 13, under="statements:list"),
    MenuItem("Local taxes", "adjustments:taxes", STAFF, Section.PRICES, 12, under="prices:months"),
]
