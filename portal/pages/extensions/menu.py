from billing.extensions.queries import visible_extensions
from portal.pages.kit import MenuItem, Section
from transport.actors import STAFF, Role

MENU = [
    MenuItem(
        "Extensions",
        "extensions:list",
        [Role.CUSTOMER, *STAFF],
        Section.BILLING,
        70,
        when=lambda actor: actor.is_staff or visible_extensions(actor).exists(),
    )
]
