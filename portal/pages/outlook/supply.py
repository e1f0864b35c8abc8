"""Forecast against nominated by receipt point."""

from decimal import Decimal

from portal.pages.kit import Column, ListPage
from portal.templatetags.figures import clock_time, dk, gas_day, when
from transport.actors import STAFF
from transport.suggestions.points import PointDay, forecast_by_point


def _gap(difference: Decimal) -> str:
    return f"{dk(abs(difference))} {'over' if difference > 0 else 'short'}" if difference else dk(difference)


class ByPoint(ListPage):
    roles = STAFF
    title = "Forecast by receipt point"
    empty = "No transportation agreement is in service in the coming week."
    stacked = True
    search = ["receipt_point"]
    columns = [
        Column("Gas day", "gas_day", gas_day),
        Column("Receipt point", "receipt_point"),
        Column("Forecast", "forecast_dk", dk),
        Column("Nominated", "nominated_dk", dk),
        Column("Difference", "difference_dk", _gap, unit="dk", numeric=True),
        Column("Agreements", "agreements", numeric=True),
        Column("Not nominated", "without_nomination", numeric=True),
        Column("No forecast", "without_forecast", numeric=True),
    ]

    def load(self) -> None:
        self.found = forecast_by_point(self.actor, self.at)

    def get_lead(self) -> str:
        return (
            f"Use less firm gas, before any curtailment, as forecast at {when(self.found.made_at)}. "
            f"Nominations are as of {clock_time(self.found.added_up_at)}. "
            "The difference leaves out agreements with no forecast."
        )

    def get_rows(self) -> list[PointDay]:
        return self.found.days
