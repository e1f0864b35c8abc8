from portal.pages.desk.views import home_panel
from portal.pages.kit import MenuItem, Panel, Section
from transport.actors import MARKETERS
from transport.nominations.operations import NOMINATORS

MENU = [MenuItem("Grid", "desk:grid", NOMINATORS, Section.NOMINATIONS, 10)]
PANELS = [Panel(MARKETERS, home_panel, "desk/desk.html", order=10)]
