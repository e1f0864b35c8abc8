from transport.options.rules import Option

CORRECTION_PERCENT = Option(
    "correction-percent",
    "Largest correction, in percent of a day's use",
    "How far a suggestion may depart from the forecast to clear an imbalance. 0 suggests the forecast alone.",
    int,
    25,
    least=0,
    most=500,
)
LAST_DAYS = Option(
    "correction-last-days",
    "Last days of a month, with a wider correction",
    "0 keeps the same bound all month.",
    int,
    7,
    least=0,
    most=31,
)
LAST_DAYS_PERCENT = Option(
    "correction-last-days-percent",
    "Largest correction in those last days, in percent",
    "It never narrows the bound above.",
    int,
    100,
    least=0,
    most=500,
)
