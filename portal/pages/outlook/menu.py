from portal.pages.kit import MenuItem, Panel, Section, Tab
from portal.pages.outlook import panels
from transport.actors import EVERYONE, STAFF, Actor, Role
from transport.agreements.models import Agreement
from transport.tariffs.queries import tariff_book


def _is_balanced(actor: Actor, agreement: Agreement) -> bool:
    return tariff_book().nearest(agreement.tariff_id, agreement.start).is_transportation


MENU = [
    MenuItem("Month ahead", "outlook:list", EVERYONE, Section.BALANCING, 5),
    MenuItem("Forecast", "outlook:points", STAFF, Section.NOMINATIONS, 28),
    MenuItem("Automatic", "outlook:mandates", EVERYONE, Section.NOMINATIONS, 22, under="nominations:list"),
]
AGREEMENT_TABS = [Tab("Outlook", "outlook:agreement", order=25, when=_is_balanced)]
PANELS = [
    Panel([Role.CUSTOMER], panels.month_ahead, order=25, later="The month ahead", when=panels.has_balances)
]
