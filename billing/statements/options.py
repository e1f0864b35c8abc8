from decimal import Decimal

from transport.options.rules import Option

BALANCING_TOLERANCE: Option[Decimal | None] = Option(
    "balancing-tolerance",
    "Balancing charge tolerance (%)",
    "Once this is set, a tariff with a balancing charge bills it on the month's imbalance beyond this "
    "percentage, in place of the tiers. It applies to past months too. Blank keeps the tiers.",
    Decimal,
    None,
    least=0,
    most=100,
    affects_statements=True,
)
