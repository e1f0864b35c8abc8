from portal.files.kit import Column, Kind, Layout, Type
from transport.actors import Role
from transport.parties.operations import record_users
from transport.parties.rules import UserRow

KIND = Kind(
    name="users",
    help="People who may sign in. Loading sends no mail: invite each one afterwards.",
    order=30,
    roles=[Role.ADMIN],
    store=lambda actor, at, rows, options: record_users(actor, at, rows),
    layouts=[
        Layout(
            UserRow,
            [
                Column("email"),
                Column("role", Type.CHOICE, choices={role.value: [role.label] for role in Role}),
                Column(
                    "organization",
                    help="For a customer, agent or shipper",
                    aliases=["organisation", "company"],
                    required=False,
                ),
                Column("name", aliases=["full name"], required=False, blank=""),
                Column(
                    "organization_admin",
                    Type.FLAG,
                    "Manages its organization's users",
                    required=False,
                    blank=False,
                ),
                Column("read_only", Type.FLAG, "Can look but not change", required=False, blank=False),
            ],
            [["scheduler@example.com", "agent", "Example Gas Marketing", "", "yes", "no"]],
        )
    ],
)
