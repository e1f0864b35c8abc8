from portal.pages.kit import MenuItem, Section
from transport.actors import EVERYONE

MENU = [MenuItem("API tokens", "accounts:tokens", EVERYONE, Section.ADMIN, 80)]
