from transport.options.rules import Option

SILENT_AFTER_HOURS = Option(
    "silent-after-hours",
    "Hours until a meter is silent",
    "Counted from the end of its last read. At 26, a daily meter is silent two hours after its read was due.",
    int,
    26,
    least=2,
    most=24 * 45,
)
TELL_CUSTOMERS_OF_SILENCE = Option(
    "tell-customers-of-silence",
    "Tell customers when their meter is silent",
    "Gas supply is always told. Turn this off if you load reads by hand and not every day.",
    bool,
    True,
)
