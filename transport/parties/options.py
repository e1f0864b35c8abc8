from transport.options.rules import Option

TWO_STEP_FOR_STAFF = Option(
    "two-step-for-staff",
    "Staff need two-step sign-in",
    "An authenticator app's code, besides the password. Never asked for in the demo.",
    bool,
    True,
)
TWO_STEP_FOR_ALL = Option(
    "two-step-for-all", "Everyone needs two-step sign-in", "Customers, agents and shippers too.", bool, False
)
