"""What every page is made from. docs/pages.md shows each part in use."""

from portal.pages.kit.blocks import (
    Badge,
    Block,
    Button,
    Callout,
    Card,
    Empty,
    Facts,
    Include,
    Link,
    Row,
    Stat,
    Stats,
    Text,
)
from portal.pages.kit.fields import (
    AgreementField,
    CentralDateTimeField,
    DayField,
    DkField,
    DollarsField,
    MonthField,
    PriceField,
    TextField,
)
from portal.pages.kit.lists import ListPage
from portal.pages.kit.navigation import Banner, MenuItem, Panel, Section, Tab, counting
from portal.pages.kit.tables import Column, Table
from portal.pages.kit.views import ActionView, AgreementPage, FormPage, Page

__all__ = [
    "ActionView", "AgreementField", "AgreementPage", "Badge", "Banner", "Block", "Button", "Callout", "Card",
    "CentralDateTimeField", "Column", "DayField", "DkField", "DollarsField", "Empty", "Facts", "FormPage",
    "Include", "Link", "ListPage", "MenuItem", "MonthField", "Page", "Panel", "PriceField", "Row", "Section",
    "Stat", "Stats", "Tab", "Table", "Text", "TextField", "counting",
]  # fmt: skip
