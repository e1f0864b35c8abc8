from typing import Any

from portal.files.kit import Column, Kind, Layout, Type
from transport.actors import STAFF
from transport.agreements.operations import record_agreements
from transport.agreements.rules import AgreementRow


def optional(name: str, kind: Type, about: str, *aliases: str, blank: Any = None) -> Column:
    unit = "dk" if name.endswith("_dk") else None
    blank = False if kind is Type.FLAG else blank
    return Column(name, kind, about, aliases, required=False, blank=blank, unit=unit)


COLUMNS = [
    Column("agreement", help="Its number"),
    Column("customer", help="Created by name", aliases=["customer name", "company", "account name"]),
    Column("tariff", help="Such as SD-81", aliases=["rate schedule", "tariff code", "rate code", "rate"]),
    Column("meter", help="Created by number"),
    Column("start", Type.DAY, "The first gas day. A later one amends the agreement from then"),
    optional("end", Type.DAY, "The last gas day"),
    optional("receipt_point", Type.TEXT, "Needed for transportation, and for a volume meter"),
    optional(
        "max_daily_dk",
        Type.NUMBER,
        "Needed for transportation",
        "mdq",
        "maximum daily quantity",
        "maximum daily dk",
    ),
    optional("agent", Type.TEXT, "Who nominates for the customer", "agent name", "marketer"),
    optional("shipper", Type.TEXT, "Who brings the gas to the receipt point", "shipper name"),
    optional(
        "firm_daily_dk", Type.NUMBER, "Firm gas through the same meter", "firm daily quantity", "firm dk"
    ),
    optional("firm_tariff", Type.TEXT, "Where it is not the tariff's usual one"),
    optional("meter_cfh", Type.INTEGER, "The meter's rating, cubic feet an hour", "cfh", "meter rating"),
    optional("transmission_level", Type.FLAG, "Pays no fuel charge"),
    optional("also_interruptible_sales", Type.FLAG, "Waives the basic charge where the tariff does"),
    optional("other_arrangements", Type.FLAG, "May nominate on weekends and holidays"),
    optional("altitude_factor", Type.NUMBER, "Needed for a volume meter; 1 behind a corrector"),
    optional("register_dials", Type.INTEGER, "Where a dial rolls over", "dials"),
    optional("community", Type.TEXT, "For local taxes and degree days", "town", "city", blank=""),
    optional("employee", Type.FLAG, "Gets the employee discount"),
]
EXAMPLE = [
    "A-100",
    "Example Foundry",
    "SD-81",
    "M-100",
    "2025-01-01",
    "",
    "Pierre",
    "500",
    "Example Gas Marketing",
]

KIND = Kind(
    name="agreements",
    help="Agreements, with their customers, meters, receipt points, agents and shippers.",
    order=20,
    roles=STAFF,
    needs=["tariffs"],
    store=lambda actor, at, rows, options: record_agreements(actor, at, rows),
    layouts=[Layout(AgreementRow, COLUMNS, [EXAMPLE + [""] * (len(COLUMNS) - len(EXAMPLE))])],
)
