from transport.options.rules import Option

REMINDER_MINUTES = Option(
    "nomination-reminder-minutes",
    "Reminder before a deadline, in minutes",
    "When shippers are told of days that still have no nomination. 0 sends no reminders.",
    int,
    90,
    least=0,
    most=1380,
)
STANDING_WARNING_DAYS = Option(
    "standing-warning-days",
    "Warning before a standing nomination ends, in days",
    "Allow for a long weekend, whose deadline comes four days before its last day.",
    int,
    6,
    least=1,
    most=60,
)
AUTOMATIC_MINUTES = Option(
    "automatic-nomination-minutes",
    "Automatic nominations before a deadline, in minutes",
    "Late enough for the morning's reads to be in, and early enough for a person to change the result.",
    int,
    60,
    least=10,
    most=600,
)
