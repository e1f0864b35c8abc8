from transport.options.rules import Option

FRESH_MINUTES = Option(
    "fresh-read-minutes",
    "Minutes for which an hourly read is fresh",
    "On the curtailment board, a meter whose last hour ended longer ago than this shows as unknown.",
    int,
    120,
    least=60,
    most=1440,
)
