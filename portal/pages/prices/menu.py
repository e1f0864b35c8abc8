from portal.pages.kit import MenuItem, Section
from transport.actors import STAFF

MENU = [
    MenuItem("Prices", "prices:months", STAFF, Section.PRICES, 10),
    MenuItem("All prices", "prices:list", STAFF, Section.PRICES, 11, under="prices:months"),
]
