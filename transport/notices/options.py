from transport.options.rules import Option

ESCALATE_MINUTES = Option(
    "escalate-minutes",
    "Minutes to wait for an acknowledgement",
    "Then a curtailment notice goes to the customer's next contact, and at last to the call list.",
    int,
    10,
    least=1,
    most=240,
)
PRIVATE_WEBHOOKS = Option(
    "private-webhooks",
    "Let customers' and shippers' webhooks use private addresses",
    "Also allows plain HTTP. The utility's own text or voice gateway may always use both.",
    bool,
    False,
)
