from transport.options.rules import Option

HEADING = "Issued statements"

DAYS_TO_PAY = Option(
    "days-to-pay",
    "Days to pay",
    "From a statement's date to the due date that it shows. Statements already issued keep theirs.",
    int,
    22,
    least=0,
    most=365,
)
