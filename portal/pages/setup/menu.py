from portal.pages.kit import MenuItem, Panel, Section
from portal.pages.setup import checklist
from transport.actors import Role

MENU = [MenuItem("Settings", "setup:settings", [Role.ADMIN], Section.ADMIN, 20)]
PANELS = [
    Panel([Role.ADMIN], checklist.first_run, order=10),
    Panel([Role.ADMIN], checklist.still_lacking, order=15),
    Panel([Role.ADMIN], checklist.totals, order=20),
]
