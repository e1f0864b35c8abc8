from portal.pages.kit import MenuItem, Section
from transport.actors import STAFF

MENU = [
    MenuItem("Degree days", "weather:months", STAFF, Section.PRICES, 30),
    MenuItem("Daily weather", "weather:days", STAFF, Section.PRICES, 31, under="weather:months"),
]
