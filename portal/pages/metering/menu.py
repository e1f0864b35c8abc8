from portal.pages.kit import Banner, MenuItem, Panel, Section, Tab
from portal.pages.metering.telemetry import outage_banners, reads_panel
from transport.actors import CLIENTS, EVERYONE, STAFF, Role

MENU = [
    MenuItem("Gas use", "metering:overview", EVERYONE, Section.METERING, 10),
    MenuItem("Review", "metering:review", STAFF, Section.METERING, 20, under="metering:overview"),
    MenuItem("Silent meters", "metering:silent", STAFF, Section.METERING, 30, under="metering:overview"),
    MenuItem(
        "Heating values", "metering:heating-values", EVERYONE, Section.METERING, 40, under="metering:overview"
    ),
    MenuItem("Meter tests", "metering:tests", EVERYONE, Section.METERING, 50, under="metering:overview"),
    MenuItem("Tests due", "metering:tests-due", STAFF, Section.METERING, 60, under="metering:overview"),
]
AGREEMENT_TABS = [Tab("Use", "metering:use", order=30), Tab("Meter", "metering:meter", order=35)]
PANELS = [Panel([Role.GAS_SUPPLY], reads_panel, order=40, width="half", later="Reads")]
BANNERS = [Banner(outage_banners, roles=CLIENTS, order=30)]
