from decimal import Decimal

from transport.options.rules import Option

HEADING = "Late charges and deposits"

LATE_PERCENT = Option(
    "late-charge-percent",
    "Late charge (% a month)",
    "Charged at each billing date on what is past due and not in dispute (Rate 100 V.12).",
    Decimal,
    Decimal(1),
    least=0,
    most=10,
)
DEPOSIT_PERCENT = Option(
    "deposit-interest-percent",
    "Interest on deposits (% a year)",
    "Credited each December (Rate 100 V.6). A change applies to all interest not yet credited.",
    Decimal,
    Decimal(7),
    least=0,
    most=30,
)
DEPOSIT_MONTHS = Option(
    "deposit-limit-months",
    "Largest deposit (months of bills)",
    "Two months is one sixth of the estimated yearly bill (Rate 100 V.6).",
    int,
    2,
    least=1,
    most=12,
)
PROMPT_MONTHS = Option(
    "deposit-prompt-months",
    "Months of prompt payment",
    "After these, a deposit is returned (Rate 100 V.6).",
    int,
    12,
    least=1,
    most=60,
)
