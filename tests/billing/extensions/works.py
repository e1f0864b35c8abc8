from decimal import Decimal

from billing.extensions.operations import save_worksheet
from tests.factories import SYSTEM, central

AT = central("2025-03-03 10:00")


def draft(agreement="A1", kind="extension", **figures):
    """As it stands, $79,000 of cost at 21%: a contribution of $100,000."""
    figures = figures or {"mains": 70_000, "meters": 9_000, "federal_tax": 21, "state_tax": 0}
    given = {key: Decimal(value) for key, value in figures.items()}
    return save_worksheet(SYSTEM, AT, agreement, kind, "Kiln main", given)
