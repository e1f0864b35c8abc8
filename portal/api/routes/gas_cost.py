from datetime import date
from typing import Any

from django.urls import path
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from billing.gas_cost.account import movements
from billing.gas_cost.provisions import Provision
from billing.gas_cost.queries import Month, account_month, get_provision, provisions, worksheet_of
from portal.api.base import Route
from portal.api.fields import DollarsField, ExactField, MonthField
from portal.pages.gas_cost.provisions import terms
from transport.actors import STAFF


class GasCostQuery(serializers.Serializer[Any]):
    month = MonthField()
    state = serializers.CharField(required=False)


class WorkedLineSerializer(serializers.Serializer[Any]):
    number = serializers.IntegerField()
    key = serializers.CharField()
    section = serializers.CharField()
    label = serializers.CharField()  # type: ignore[assignment]
    value = ExactField()
    unit = serializers.CharField(help_text="dollars, price (dollars a dk), dk or percent.")
    working = serializers.CharField()
    cite = serializers.CharField(allow_blank=True)


class _MonthSerializer(serializers.Serializer[Any]):
    state = serializers.CharField()
    month = MonthField()
    status = serializers.CharField(help_text="incomplete, draft, and then approved or closed.")
    blockers = serializers.ListField(child=serializers.CharField())
    lines = WorkedLineSerializer(many=True)


class GasCostWorksheetSerializer(_MonthSerializer):
    filing_due = serializers.BooleanField(allow_null=True, help_text="Null if approved, or not yet known.")
    file_by = serializers.DateField()
    prices = serializers.DictField(child=ExactField(), help_text="Dollars a dk, by price series.")


class RateMovementsSerializer(serializers.Serializer[Any]):
    rate = serializers.CharField()
    opening = DollarsField()
    deferral = DollarsField()
    earlier_charges = DollarsField()
    refunds = DollarsField()
    demand_credit = DollarsField()
    carrying_charge = DollarsField()
    amortization = DollarsField()
    balance = DollarsField(help_text="The sum of the figures above. Positive is owed by customers.")


class GasCostAccountSerializer(_MonthSerializer):
    rates = RateMovementsSerializer(many=True)


class _GasCostRoute(Route):
    roles = STAFF

    def asked(self) -> list[tuple[Provision, date]]:
        asked = self.query(GasCostQuery)
        states = [get_provision(asked["state"])] if "state" in asked else provisions().values()
        return [(provision, asked["month"]) for provision in states]


def _described(found: Month) -> dict[str, Any]:
    names = ("month", "status", "blockers", "lines")
    return {"state": found.provision.state} | {name: getattr(found, name) for name in names}


class Worksheets(_GasCostRoute):
    @extend_schema(
        summary="A month's cost-of-gas worksheet for each state",
        parameters=[GasCostQuery],
        responses=GasCostWorksheetSerializer(many=True),
    )
    def get(self, request: Request) -> Response:
        rows = [
            _described(sheet)
            | {
                "filing_due": sheet.verdict and sheet.verdict.due,
                "file_by": sheet.provision.file_by(sheet.month),
                "prices": {series: sheet.values[f"{key}.price"] for key, series in sheet.series.items()},
            }
            for sheet in (worksheet_of(*asked) for asked in self.asked())
        ]
        return self.listed(rows, GasCostWorksheetSerializer)


class Accounts(_GasCostRoute):
    @extend_schema(
        summary="A month of Account 191 for each state",
        parameters=[GasCostQuery],
        responses=GasCostAccountSerializer(many=True),
    )
    def get(self, request: Request) -> Response:
        rows = []
        for found in (account_month(*asked) for asked in self.asked()):
            rates = [
                {"rate": code} | {name.replace("-", "_"): amount for name, amount in own.items()}
                for code, own in movements(found.values).items()
            ]
            rows.append(_described(found) | {"rates": rates})
        return self.listed(rows, GasCostAccountSerializer)


class ProvisionSerializer(serializers.Serializer[Any]):
    state = serializers.CharField()
    name = serializers.CharField()
    cite = serializers.CharField()
    terms = serializers.SerializerMethodField(help_text="Each term in words, by its name.")
    readings = serializers.DictField(child=serializers.CharField(), help_text="Where the sheets are silent.")

    def get_terms(self, provision: Any) -> dict[str, str]:
        return terms(provision)


class Provisions(Route):
    @extend_schema(responses=ProvisionSerializer(many=True))
    def get(self, request: Request) -> Response:
        """How each state's cost of gas is set."""
        return self.listed(list(provisions().values()), ProvisionSerializer)


urlpatterns = [
    path("gas-provisions/", Provisions.as_view(), name="gas-provisions"),
    path("cost-of-gas/", Worksheets.as_view(), name="cost-of-gas"),
    path("account-191/", Accounts.as_view(), name="account-191"),
]
