from transport.options.rules import Option

HEADING = "Signing in"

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
SSO_TRUSTS_EMAIL = Option(
    "sso-trusts-email",
    "Trust every address from single sign-on",
    "For a provider that does not mark addresses as verified. Only where its users cannot choose their own.",
    bool,
    False,
)
