from typing import Any

from django.urls import path
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from billing.ledger.chart import Account, Kind
from billing.ledger.fees import fees_on
from billing.ledger.proof import by_point, prove_agreements
from billing.ledger.reports import ageing
from billing.ledger.rules import business_date
from billing.ledger.viewing import READERS, get_entry, history, journal_lines, settled_with, visible_customers
from portal.api.base import Route
from portal.api.fields import DayField, DkField, DollarsField, MonthField
from transport.actors import STAFF, Role
from transport.gas_day import month_span


def _id(**options: Any) -> serializers.IntegerField:
    return serializers.IntegerField(min_value=1, max_value=2**63 - 1, **options)


class AccountQuery(serializers.Serializer[Any]):
    customer_id = _id(required=False)
    date = DayField(required=False, help_text="As the books stood at the end of this day. Today if left out.")


class LedgerAccountSerializer(serializers.Serializer[Any]):
    customer_id = _id()
    customer = serializers.CharField()
    balance = DollarsField(help_text="Positive is owed by the customer.")
    past_due = DollarsField()
    not_due = DollarsField()
    late_1_30 = DollarsField(help_text="Unpaid 1 to 30 days after its due date.")
    late_31_60 = DollarsField()
    late_61_90 = DollarsField()
    late_over_90 = DollarsField()
    credit = DollarsField(help_text="Payments and credits that no charge has used yet.")
    deposit = DollarsField()


class EntryQuery(serializers.Serializer[Any]):
    customer_id = _id(required=False)
    agreement = serializers.CharField(required=False, help_text="An agreement's number.")
    kind = serializers.ChoiceField(Kind.values, required=False)
    month = MonthField(required=False, help_text="The month in which it was booked.")


class LedgerEntrySerializer(serializers.Serializer[Any]):
    id = _id()
    customer_id = _id()
    customer = serializers.CharField(source="customer.name")
    agreement = serializers.CharField(source="agreement.number", allow_null=True)
    kind = serializers.CharField(help_text=f"One of {', '.join(Kind.values)}.")
    date = DayField(source="day")
    posted_at = serializers.DateTimeField()
    reference = serializers.CharField(allow_blank=True)
    description = serializers.CharField()
    service_month = MonthField(source="month", allow_null=True)
    due_on = DayField(allow_null=True)
    amount = DollarsField(help_text="What it adds to the balance.")
    deposit = DollarsField(help_text="What it adds to the deposit held.")
    left = DollarsField(help_text="Unpaid of a charge; if negative, unused of a payment or credit.")
    balance = DollarsField(help_text="The customer's balance after it.")
    reverses = _id(source="reverses_id", allow_null=True)
    reversed_by = _id(allow_null=True)


class LedgerApplicationSerializer(serializers.Serializer[Any]):
    entry = _id(source="pk")
    amount = DollarsField(source="applied")


class LedgerEntryDetailSerializer(LedgerEntrySerializer):
    applications = LedgerApplicationSerializer(many=True, help_text="What it paid, or was paid by.")


class LedgerMonthQuery(serializers.Serializer[Any]):
    month = MonthField()


class JournalLineSerializer(serializers.Serializer[Any]):
    entry = _id(source="entry_id")
    posted = DayField(source="entry.posted_on")
    customer = serializers.CharField(source="entry.customer.name")
    reference = serializers.CharField(source="entry.reference", allow_blank=True)
    account = serializers.CharField(help_text=f"One of {', '.join(Account.values)}.")
    charge = serializers.CharField(allow_blank=True)
    amount = DollarsField(help_text="A debit is positive and a credit negative.")


class ProofQuery(LedgerMonthQuery):
    receipt_point = serializers.CharField(required=False, help_text="List this point's agreements instead.")


class ProofSerializer(serializers.Serializer[Any]):
    receipt_point = serializers.CharField()
    agreement = serializers.CharField(allow_null=True)
    received_dk = DkField(source="received")
    supplied_dk = DkField(source="supplied")
    firm_dk = DkField(source="firm")
    used_dk = DkField(source="used")
    cashed_out_dk = DkField(source="cashed_out", help_text="Positive: the utility bought it.")
    difference_dk = DkField(source="difference")
    status = serializers.CharField(help_text="proved, differs or incomplete.")


class FeeSerializer(serializers.Serializer[Any]):
    code = serializers.CharField()
    name = serializers.CharField(source="label")
    amount = DollarsField()
    at_cost = serializers.BooleanField(help_text="If so, the amount is the least that is charged.")
    tariff_paragraph = serializers.CharField(source="cite")


class Accounts(Route):
    roles = READERS

    @extend_schema(
        summary="List balances, by age",
        parameters=[AccountQuery],
        responses=LedgerAccountSerializer(many=True),
    )
    def get(self, request: Request) -> Response:
        asked = self.query(AccountQuery)
        customers = visible_customers(self.actor).values_list("pk", flat=True)
        if "customer_id" in asked:
            customers = customers.filter(pk=asked["customer_id"])
        day = asked.get("date", business_date(self.at))
        rows = ageing(self.actor, day, self.paginate_queryset(customers))
        return self.get_paginated_response(LedgerAccountSerializer(rows, many=True).data)


class Entries(Route):
    roles = READERS

    @extend_schema(
        operation_id="ledger_entries_list",
        summary="List ledger entries, newest first",
        parameters=[EntryQuery],
        responses=LedgerEntrySerializer(many=True),
    )
    def get(self, request: Request) -> Response:
        asked = self.query(EntryQuery)
        lookups = {"customer_id": "customer", "agreement": "agreement__number__iexact", "kind": "kind"}
        entries = history(self.actor).filter(
            **{lookups[name]: asked[name] for name in lookups if name in asked}
        )
        if "month" in asked:
            entries = entries.filter(posted_on__range=(asked["month"], month_span(asked["month"]).last))
        return self.listed(entries, LedgerEntrySerializer)


class OneEntry(Route):
    roles = READERS

    @extend_schema(summary="Get a ledger entry", responses=LedgerEntryDetailSerializer)
    def get(self, request: Request, pk: int) -> Response:
        entry: Any = get_entry(self.actor, pk)
        entry.applications = settled_with(entry)
        return Response(LedgerEntryDetailSerializer(entry).data)


class Journal(Route):
    roles = (Role.BILLING,)

    @extend_schema(
        summary="List the debits and credits booked in a month",
        parameters=[LedgerMonthQuery],
        responses=JournalLineSerializer(many=True),
    )
    def get(self, request: Request) -> Response:
        return self.listed(
            journal_lines(self.actor, self.query(LedgerMonthQuery)["month"]), JournalLineSerializer
        )


class GasProof(Route):
    roles = STAFF

    @extend_schema(
        summary="Prove a month's gas by receipt point",
        parameters=[ProofQuery],
        responses=ProofSerializer(many=True),
    )
    def get(self, request: Request) -> Response:
        asked = self.query(ProofQuery)
        proofs = prove_agreements(self.actor, self.at, **asked)
        return self.listed(proofs if "receipt_point" in asked else by_point(proofs), ProofSerializer)


class Fees(Route):
    @extend_schema(summary="List the fees in force", responses=FeeSerializer(many=True))
    def get(self, request: Request) -> Response:
        return self.listed(list(fees_on(business_date(self.at)).values()), FeeSerializer)


urlpatterns = [
    path("ledger/accounts/", Accounts.as_view(), name="ledger-accounts"),
    path("ledger/entries/", Entries.as_view(), name="ledger-entries"),
    path("ledger/entries/<int:pk>/", OneEntry.as_view(), name="ledger-entry"),
    path("ledger/journal/", Journal.as_view(), name="ledger-journal"),
    path("ledger/proof/", GasProof.as_view(), name="ledger-proof"),
    path("ledger/fees/", Fees.as_view(), name="ledger-fees"),
]
