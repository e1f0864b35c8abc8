from transport.options.rules import Option

HEADING = "The utility"

UTILITY_NAME = Option("utility-name", "Utility's name", "Shown on statements and in mail.", str, "")
UTILITY_ADDRESS = Option("utility-address", "Address for payments", "Printed on statements.", str, "")
GAS_SUPPLY_PHONE = Option(
    "gas-supply-phone",
    "Gas supply's phone",
    "The round-the-clock number that notices tell people to call.",
    str,
    "",
)
