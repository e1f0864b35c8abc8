"""Where an imbalance stands among a tariff's tiers: used more to the left, delivered more to the right."""

from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal
from typing import Any

from portal.pages.kit.blocks import Badge, Block
from portal.pages.kit.tables import Column, Table
from portal.templatetags import figures
from transport.balancing.tiers import bound
from transport.quantities import ZERO, plain
from transport.tariffs.schema import Schedule, Tier

DARKEST = 4  # the stylesheet's shades run from tier-0 to this
OFF_THE_SCALE = 0.9  # how far into the last, open tier a marker can go

COLUMNS = [
    Column("Direction", "direction"),
    Column("Imbalance", "band"),
    Column("Up to", "up_to_dk", figures.dk),
    Column("Share of the price", "price", numeric=True),
    Column("Position", "here"),
]


@dataclass(frozen=True)
class Projection:
    """The imbalance expected at the month's end, on the base expected by then."""

    imbalance: Decimal
    base: Decimal
    low: Decimal | None = None
    high: Decimal | None = None


@dataclass
class Gauge(Block):
    """`imbalance` is received less used, and `base` is what the tiers' percentages are of."""

    schedule: Schedule
    imbalance: Decimal
    base: Decimal
    projection: Projection | None = None
    label: str = "Now"

    template = "kit/gauge.html"

    def across(self, imbalance: Decimal, base: Decimal) -> float:
        """Percent of the gauge's width. A side's tiers are drawn equally wide."""
        tiers = self._tiers(imbalance)
        index = _tier_of(tiers, imbalance, base)
        limits = [ZERO, *(bound(base, tier.up_to) for tier in tiers if tier.up_to is not None)]
        is_open = index == len(tiers) - 1
        width = (limits[index] or base) if is_open else limits[index + 1] - limits[index]
        into = float((abs(imbalance) - limits[index]) / width) if width else float(bool(imbalance))
        reach = 50 * (index + (min(into, OFF_THE_SCALE) if is_open else into)) / len(tiers)
        return round(50 + reach if imbalance > 0 else 50 - reach, 2)

    def context(self) -> dict[str, Any]:
        bands, ticks, rows = [], [(50.0, "0")], []
        for sign in (-1, 1):
            tiers = self._tiers(Decimal(sign))
            width = 50 / len(tiers)
            on_this_side = self.imbalance * sign > 0
            for index, tier in enumerate(tiers):
                here = on_this_side and index == _tier_of(tiers, self.imbalance, self.base)
                middle = 50 + sign * width * (index + 0.5)
                band = {"x": middle - width / 2, "width": width, "middle": middle, "here": here}
                bands.append(band | {"shade": min(index, DARKEST), "price": f"{plain(tier.percent)}%"})
                if tier.up_to is not None:
                    ticks.append((50 + sign * width * (index + 1), f"{plain(tier.up_to)}%"))
                rows.append(self._row(sign, tiers, index, here))
        marker = self.across(self.imbalance, self.base)
        return {
            "bands": bands,
            "ticks": ticks,
            "marker": marker,
            "share": abs(self.imbalance) * 100 / self.base if self.base else None,
            "base_name": "gas used" if self.schedule.percent_of == "use" else "gas received",
            "table": Table("Cash-out tiers", COLUMNS, rows),
            **self._projected(),
        }

    def _tiers(self, imbalance: Decimal) -> Sequence[Tier]:
        return self.schedule.undertake if imbalance > 0 else self.schedule.overtake

    def _row(self, sign: int, tiers: Sequence[Tier], index: int, here: bool) -> dict[str, Any]:
        above, up_to = plain(tiers[index - 1].up_to or ZERO), tiers[index].up_to
        start = f"Above {above}%" if index else "0"
        return {
            "direction": figures.direction(sign).capitalize(),
            "band": (start if index else "Any") if up_to is None else f"{start} to {plain(up_to)}%",
            "up_to_dk": None if up_to is None else bound(self.base, up_to),
            "price": f"{plain(tiers[index].percent)}%",
            "here": Badge(self.label, "info") if here else "",
        }

    def _projected(self) -> dict[str, Any]:
        if not (expected := self.projection):
            return {}
        found = {"projected": self.across(expected.imbalance, expected.base)}
        if expected.low is not None and expected.high is not None:
            left, right = sorted(self.across(end, expected.base) for end in (expected.low, expected.high))
            found |= {"range_x": left, "range_width": round(right - left, 2)}
        return found


def _tier_of(tiers: Sequence[Tier], imbalance: Decimal, base: Decimal) -> int:
    return next(
        index
        for index, tier in enumerate(tiers)
        if tier.up_to is None or abs(imbalance) <= bound(base, tier.up_to)
    )
