from portal.pages.kit import MenuItem, Panel, Section
from portal.pages.runs import views
from transport.actors import STAFF, Role

MENU = [MenuItem("Settlement runs", "runs:list", STAFF, Section.BILLING, 18, under="statements:list")]
PANELS = [
    Panel(STAFF, views.overdue, order=5),
    Panel([Role.ADMIN, Role.BILLING], views.last_runs, order=41, width="half"),
]
