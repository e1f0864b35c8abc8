"""Who is acting, and by which way in."""

from dataclasses import dataclass

from django.db.models import TextChoices

from transport.refusals import Forbidden


class Role(TextChoices):
    CUSTOMER = "customer", "Customer"
    AGENT = "agent", "Agent"
    SHIPPER = "shipper", "Shipper"
    GAS_SUPPLY = "gas-supply", "Gas supply"
    BILLING = "billing", "Billing"
    ADMIN = "admin", "Admin"


STAFF = (Role.GAS_SUPPLY, Role.BILLING, Role.ADMIN)
MARKETERS = (Role.AGENT, Role.SHIPPER)
CLIENTS = (Role.CUSTOMER, *MARKETERS)
EVERYONE = (*CLIENTS, *STAFF)


@dataclass(frozen=True, slots=True)
class Actor:
    role: Role
    label: str
    via: str  # page, api, command, task, link
    user_id: int | None = None
    organization_id: int | None = None
    organization_admin: bool = False
    read_only: bool = False
    meter_ids: frozenset[int] | None = None  # a telemetry token's meters; None for every other actor

    @classmethod
    def system(cls, via: str = "task") -> "Actor":
        """The product itself, or whoever has a shell on its server."""
        return cls(Role.ADMIN, "Command line" if via == "command" else "Citygate", via)

    @property
    def is_staff(self) -> bool:
        return self.role in STAFF

    def has(self, *roles: Role) -> bool:
        """The utility's admin can do whatever its other staff can."""
        return self.role in roles or (self.role == Role.ADMIN and any(role in STAFF for role in roles))

    def may_change(self, *roles: Role) -> bool:
        return self.has(*roles) and not self.read_only

    def require(self, *roles: Role) -> None:
        """Guards an operation that changes something."""
        if not self.has(*roles):
            raise Forbidden
        if self.read_only:
            raise Forbidden("Your account is read-only. Ask your organization's administrator.")
