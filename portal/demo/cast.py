"""The demo's made-up businesses and the accounts that act for them."""

from dataclasses import dataclass
from typing import Literal

from django.utils.text import slugify

from transport.actors import Role

UTILITY = "Example Prairie Gas"
PASSWORD = "citygate-demo"  # printed at start and on the sign-in page

AGENT, RIVAL_AGENT, SHIPPER = "Sample Energy Services", "Mock Gas Marketing", "Specimen Gas Shipping"

BISMARCK, DICKINSON, PIERRE, RAPID_CITY = "Bismarck", "Dickinson", "Pierre", "Rapid City"
STATES = {BISMARCK: "ND", DICKINSON: "ND", PIERRE: "SD", RAPID_CITY: "SD"}


def gate(community: str) -> str:
    return f"{community} Gate"


def email_at(organization: str, mailbox: str = "office") -> str:
    return f"{mailbox}@{slugify(organization)}.example.com"


@dataclass(frozen=True, slots=True)
class Site:
    number: str
    customer: str
    tariff: str
    community: str
    process_dk: float  # on a working day
    heating_dk: float  # for each degree day
    weekend: float = 1  # the share of the process that runs on Saturday and Sunday
    lean: float = 0  # the percentage by which its nominations run above its use
    agent: str | None = None
    shipper: str | None = None
    firm_dk: int | None = None
    meter: Literal["daily", "hourly", "dial", "volume", "period"] = "daily"

    @property
    def meter_number(self) -> str:
        return f"M-{self.number[2:]}"

    @property
    def is_sales(self) -> bool:
        return self.number.startswith("S")

    @property
    def email(self) -> str:
        return email_at(self.customer)

    @property
    def max_daily_dk(self) -> int:
        return int((self.process_dk + 90 * self.heating_dk) * 1.8 // 50 + 1) * 50


# fmt: off
SITES = (
    FOUNDRY := Site("T-101", "Example Foundry", "SD-81", PIERRE, 75, 0.9, 0.55, -12.5, AGENT, meter="hourly"),
    CREAMERY := Site("T-102", "Fictional Falls Creamery", "SD-81", PIERRE, 70, 0.6, 0.9, 2, AGENT),
    LAUNDRY := Site("T-103", "Lorem Ipsum Laundry", "SD-81", PIERRE, 60, 0.4, 0.5, -2, AGENT),
    HOSPITAL := Site("T-104", "Hypothetical Hospital", "SD-81", PIERRE, 45, 2.4, 1, 7.5, AGENT, firm_dk=15),
    BAKERY := Site("T-105", "Boilerplate Bakery", "SD-81", PIERRE, 55, 0.3, 0.7, -7.5, AGENT, meter="dial"),
    CEMENT := Site("T-106", "Conjectural Cement", "SD-82", RAPID_CITY, 820, 2, 0.95, -2, shipper=SHIPPER),
    SAWMILL := Site("T-107", "Stand-In Sawmill", "SD-82", RAPID_CITY, 210, 2.5, 0.6, 12.5, RIVAL_AGENT,
                    meter="volume"),
    COLLEGE := Site("T-108", "Imaginary Hills College", "SD-81", RAPID_CITY, 30, 3, 0.8, 17.5, RIVAL_AGENT),
    GREENHOUSE := Site("T-109", "Guesswork Greenhouses", "SD-81", RAPID_CITY, 25, 3, 1, -17.5, RIVAL_AGENT),
    BREWERY := Site("T-110", "Make-Believe Brewing", "SD-81", RAPID_CITY, 65, 0.5, 0.6, 1, RIVAL_AGENT),
    GLASS := Site("T-111", "Figment Glassworks", "EXAMPLE-DAILY", RAPID_CITY, 140, 0.6, 0.8, -4, AGENT),
    TANNERY := Site("T-112", "Trial Run Tannery", "EXAMPLE-DAILY", PIERRE, 90, 0.8, 0.6, 5, shipper=SHIPPER),
    PASTA := Site("T-201", "Pretend Prairie Pasta", "ND-82", BISMARCK, 480, 1.5, 0.85, 2, AGENT),
    POTATO := Site("T-202", "Placeholder Potato Processors", "ND-82", BISMARCK, 640, 2, 0.9, -7.5, AGENT),
    MALTING := Site("T-203", "Mythical Malting", "ND-81", BISMARCK, 190, 1, 1, 26, shipper=SHIPPER),
    ASPHALT := Site("T-204", "Anytown Asphalt", "ND-81", BISMARCK, 150, 0.3, 0.5, -26, RIVAL_AGENT),
    SCHOOLS := Site("T-205", "Storybook School District", "ND-81", BISMARCK, 35, 4, 0.6, -2, AGENT),
    REFINERY := Site("T-206", "Not-Real Oilseed Refining", "ND-81", BISMARCK, 220, 0.2),
    ETHANOL := Site("T-207", "Notional Ethanol", "ND-82", DICKINSON, 950, 2, 1, 1, shipper=SHIPPER,
                    firm_dk=120, meter="hourly"),
    BRICK := Site("T-208", "Dummy Brick and Tile", "ND-81", DICKINSON, 170, 0.7, 0.8, -3, shipper=SHIPPER,
                  firm_dk=25, meter="hourly"),
    FEED := Site("T-209", "Fable Feed Mill", "ND-81", DICKINSON, 160, 1.2, 0.8, -2, shipper=SHIPPER,
                 meter="hourly"),
    PACKING := Site("T-210", "Proxy Meat Packing", "ND-81", DICKINSON, 130, 1, 0.7, 3, RIVAL_AGENT),
    HOTEL := Site("S-301", "Daydream Hotel", "SD-71", RAPID_CITY, 22, 1.1),
    GRAIN := Site("S-302", "Made-Up Grain Cooperative", "SD-85", PIERRE, 130, 1.5, 0.8),
    DINER := Site("S-303", "Test Kitchen Diner", "SD-70", PIERRE, 1.1, 0.04, meter="period"),
    HARDWARE := Site("S-304", "Widget Hardware", "SD-70", RAPID_CITY, 1.6, 0.22, meter="period"),
    POOL := Site("S-305", "Mirage Swim Club", "SD-72", PIERRE, 6, 0.1, meter="period"),
    COTTAGE := Site("S-306", "Model Home Rentals", "SD-60", RAPID_CITY, 0.06, 0.009, meter="period"),
    MOTEL := Site("S-307", "Nowhere Motor Lodge", "SD-70", PIERRE, 2.5, 0.3, meter="period"),
    FLORIST := Site("S-308", "Faux Flowers", "SD-70", RAPID_CITY, 0.4, 0.08, meter="period"),
)
# fmt: on
TRANSPORTED = tuple(site for site in SITES if not site.is_sales)


@dataclass(frozen=True, slots=True)
class SignIn:
    email: str
    role: Role
    organization: str | None
    label: str
    sight: str  # what there is to see


SIGN_INS = (
    CUSTOMER_USER := SignIn(
        "customer@example.com",
        Role.CUSTOMER,
        FOUNDRY.customer,
        "Customer",
        "The month's imbalance, what it will cost, and a year of statements with every cent explained.",
    ),
    AGENT_USER := SignIn(
        "agent@example.com",
        Role.AGENT,
        AGENT,
        "Agent",
        "The next deadline, a grid of delivery points, and a gap that needs nominating.",
    ),
    SHIPPER_USER := SignIn(
        "shipper@example.com",
        Role.SHIPPER,
        SHIPPER,
        "Shipper",
        "Nominations in two states, a cut by the pipeline, and customers under a curtailment.",
    ),
    SUPPLY_USER := SignIn(
        "gas-supply@example.com",
        Role.GAS_SUPPLY,
        None,
        "Gas supply",
        "A curtailment as it happens, a late request to decide, a silent meter and a read to review.",
    ),
    BILLING_USER := SignIn(
        "billing@example.com",
        Role.BILLING,
        None,
        "Billing",
        "Last month waiting to be closed, a dispute, payments, and the cost of gas.",
    ),
    ADMIN_USER := SignIn(
        "admin@example.com",
        Role.ADMIN,
        None,
        "Admin",
        "Users, tariffs, settings, a rate case to adopt, and the audit trail.",
    ),
    SignIn(
        "curtailed@example.com",
        Role.CUSTOMER,
        FEED.customer,
        "Curtailed customer",
        "What a plant manager sees when told to cut back, with a notice still to acknowledge.",
    ),
)


def account_of(organization: str) -> str:
    """The address of the user who acts for a business."""
    listed = (one.email for one in SIGN_INS if one.organization == organization)
    return next(listed, email_at(organization))
