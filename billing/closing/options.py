from decimal import Decimal

from transport.options.rules import Option

HEADING = "Closing a month"

LARGE_CHANGE_PERCENT = Option(
    "large-change-percent",
    "A large change (%)",
    "A draft is marked when it differs from the month before by this much, and by the dollars below.",
    Decimal,
    Decimal(30),
    least=0,
)
LARGE_CHANGE_DOLLARS = Option(
    "large-change-dollars",
    "A large change ($)",
    "A smaller difference is never marked, whatever its percentage.",
    Decimal,
    Decimal(250),
    least=0,
)
