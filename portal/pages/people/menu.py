from portal.pages.kit import MenuItem, Section
from transport.actors import EVERYONE, STAFF
from transport.parties.queries import administers_users

MENU = [
    MenuItem("Organizations", "people:organizations", STAFF, Section.CUSTOMERS, 20, under="agreements:list"),
    MenuItem("Users", "people:users", EVERYONE, Section.ADMIN, 10, when=administers_users),
]
