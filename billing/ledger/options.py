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
EARLY_PAYMENT_DAYS = Option(
    "early-payment-days",
    "Working days to pay, on the early payment list",
    "For a customer who is on the list in place of a deposit (Rate 100 V.6.c).",
    int,
    5,
    least=1,
    most=30,
)
GUARANTOR_NOTICE_DAYS = Option(
    "guarantor-notice-days",
    "A guarantor's notice (days)",
    "A guarantee ends this long after its guarantor asks, once the account is paid (Rate 100 V.6.b).",
    int,
    60,
    least=0,
    most=365,
)
_AUTHORIZED = "Delivery above this lowers a seasonal business's reconnection charge (Rate 100 V.19)."
SMALL_FIRM_DK = Option(
    "authorized-small-firm-dk", "Authorized use: small firm (dk a year)", _AUTHORIZED, int, 130, least=0
)
LARGE_FIRM_DK = Option(
    "authorized-large-firm-dk", "Authorized use: large firm (dk a year)", _AUTHORIZED, int, 1250, least=0
)
SMALL_INTERRUPTIBLE_DK = Option(
    "authorized-small-interruptible-dk",
    "Authorized use: small interruptible (dk a year)",
    _AUTHORIZED,
    int,
    5214,
    least=0,
)
