from portal.pages.kit import MenuItem, Section
from transport.actors import Role

MENU = [MenuItem("Settings", "setup:settings", [Role.ADMIN], Section.ADMIN, 20)]
