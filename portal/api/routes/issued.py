"""Issued statements, their corrections, and disputes of them."""

from typing import Any

from django.http import HttpResponseBase
from django.urls import path
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from billing.issued import disputes
from billing.issued.documents import Document
from billing.issued.models import Dispute, Statement
from billing.issued.queries import get_statement, visible_statements
from portal.api.base import FileRoute, Route
from portal.api.fields import DayField, DollarsField, MonthField
from portal.api.idempotency import KEY, created_once
from portal.api.routes.statements import LineSerializer, MonthQuery
from portal.documents.downloads import download, get_document
from portal.spreadsheets import XLSX
from transport.actors import Role


class IssuedQuery(MonthQuery):
    month = MonthField(required=False)
    after = serializers.IntegerField(
        default=0, min_value=0, max_value=2**62, help_text="Only higher numbers: the last one that you have."
    )


class IssuedSerializer(serializers.Serializer[Statement]):
    number = serializers.IntegerField()
    reference = serializers.CharField(help_text="The number as it is printed.")
    agreement = serializers.CharField(source="heading.agreement")
    customer = serializers.CharField(source="heading.customer")
    month = MonthField()
    revision = serializers.IntegerField(help_text="0 for the statement, then 1, 2, ... for its corrections.")
    first_day = serializers.DateField()
    last_day = serializers.DateField()
    amount = DollarsField(help_text="What this document bills. Positive is owed by the customer.")
    total = DollarsField(help_text="What the month comes to with it.")
    issued_on = serializers.DateField()
    due_on = serializers.DateField()
    found_on = serializers.DateField(allow_null=True, help_text="When the error that it corrects was found.")
    causes = serializers.ListField(child=serializers.CharField())


class IssuedLineSerializer(LineSerializer):
    position = serializers.IntegerField()
    effect = serializers.CharField(
        help_text="billed; reversed, which takes an earlier line back; or kept, which was billed before."
    )


class ChargeChangeSerializer(serializers.Serializer[Any]):
    description = serializers.CharField(source="label")
    was = LineSerializer(allow_null=True)
    now = LineSerializer(allow_null=True)
    difference = DollarsField(source="amount")


class IssuedDetailSerializer(IssuedSerializer):
    lines = IssuedLineSerializer(source="rows", many=True)
    differences = ChargeChangeSerializer(many=True, help_text="Empty but for a correction.")


class IssuedStatements(Route):
    @extend_schema(parameters=[IssuedQuery], responses=IssuedSerializer(many=True))
    def get(self, request: Request) -> Response:
        """Issued statements and corrections, by number."""
        asked = self.query(IssuedQuery)
        statements = visible_statements(self.actor).filter(number__gt=asked["after"]).order_by("number")
        if "month" in asked:
            statements = statements.filter(month=asked["month"])
        if "agreement" in asked:
            statements = statements.filter(agreement__number__iexact=asked["agreement"])
        return self.listed(statements, IssuedSerializer)


class IssuedStatement(Route):
    @extend_schema(responses=IssuedDetailSerializer)
    def get(self, request: Request, number: int) -> Response:
        """One document with its lines, and for a correction what was and what is now."""
        statement: Any = get_statement(self.actor, number)
        statement.rows = statement.lines.order_by("position")
        statement.differences = Document(statement).differences if statement.revision else []
        return Response(IssuedDetailSerializer(statement).data)


class Pdf(FileRoute):
    @extend_schema(responses={(200, "application/pdf"): OpenApiTypes.BINARY})
    def get(self, request: Request, number: int) -> HttpResponseBase:
        """The document as it is mailed."""
        return download(get_document(self.actor, number), "pdf")


class Workbook(FileRoute):
    @extend_schema(responses={(200, XLSX): OpenApiTypes.BINARY})
    def get(self, request: Request, number: int) -> HttpResponseBase:
        """The document as a workbook whose formulas recompute it."""
        return download(get_document(self.actor, number), "xlsx")


class Csv(FileRoute):
    @extend_schema(responses={(200, "text/csv"): OpenApiTypes.STR})
    def get(self, request: Request, number: int) -> HttpResponseBase:
        """The document's lines as CSV."""
        return download(get_document(self.actor, number), "csv")


class NewDisputeSerializer(serializers.Serializer[Any]):
    number = serializers.IntegerField(min_value=1, max_value=2**62, help_text="The document's.")
    line = serializers.IntegerField(
        default=None,
        allow_null=True,
        min_value=1,
        max_value=2**30,
        help_text="A line's position; or a gas_day.",
    )
    gas_day = DayField(default=None, allow_null=True)
    amount = DollarsField(
        default=None, allow_null=True, help_text="By default the line, or a day's even share."
    )
    reason = serializers.CharField(max_length=disputes.MOST_TEXT)


class DisputeSerializer(serializers.Serializer[Dispute]):
    id = serializers.IntegerField()
    number = serializers.IntegerField(source="statement_id", help_text="The document's.")
    agreement = serializers.CharField(source="statement.agreement.number")
    line = serializers.IntegerField(allow_null=True)
    gas_day = serializers.DateField(allow_null=True)
    subject = serializers.CharField()
    amount = DollarsField()
    reason = serializers.CharField()
    opened_at = serializers.DateTimeField()
    status = serializers.CharField(help_text="open, upheld, declined or withdrawn.")
    answer = serializers.CharField(allow_blank=True)
    closed_at = serializers.DateTimeField(allow_null=True)
    under_complaint = serializers.BooleanField()


class DisputeAnswerSerializer(serializers.Serializer[Any]):
    upheld = serializers.BooleanField()
    answer = serializers.CharField(max_length=disputes.MOST_TEXT)


class Disputes(Route):
    @extend_schema(responses=DisputeSerializer(many=True))
    def get(self, request: Request) -> Response:
        """Disputes, newest first."""
        return self.listed(disputes.visible_disputes(self.actor), DisputeSerializer)

    @extend_schema(parameters=[KEY], request=NewDisputeSerializer, responses={201: DisputeSerializer})
    def post(self, request: Request) -> Response:
        """Disputes a line or a gas day of an issued document."""
        body = self.body(NewDisputeSerializer)
        return created_once(
            self, lambda: DisputeSerializer(disputes.open_dispute(self.actor, self.at, **body)).data
        )


class OneDispute(Route):
    @extend_schema(responses=DisputeSerializer)
    def get(self, request: Request, pk: int) -> Response:
        """One dispute, with the utility's answer once there is one."""
        return Response(DisputeSerializer(disputes.get_dispute(self.actor, pk)).data)


class Answer(Route):
    roles = (Role.BILLING,)

    @extend_schema(request=DisputeAnswerSerializer, responses=DisputeSerializer)
    def post(self, request: Request, pk: int) -> Response:
        """Upholds or declines a dispute."""
        body = self.body(DisputeAnswerSerializer)
        return Response(DisputeSerializer(disputes.answer_dispute(self.actor, self.at, pk, **body)).data)


class Withdraw(Route):
    roles = (Role.CUSTOMER,)

    @extend_schema(request=None, responses=DisputeSerializer)
    def post(self, request: Request, pk: int) -> Response:
        """Withdraws a dispute that has no answer yet."""
        return Response(DisputeSerializer(disputes.withdraw_dispute(self.actor, self.at, pk)).data)


urlpatterns = [
    path("issued-statements/", IssuedStatements.as_view(), name="issued-statements"),
    path("issued-statements/<int:number>/", IssuedStatement.as_view(), name="issued-statement"),
    path("issued-statements/<int:number>/pdf/", Pdf.as_view(), name="issued-statement-pdf"),
    path("issued-statements/<int:number>/xlsx/", Workbook.as_view(), name="issued-statement-xlsx"),
    path("issued-statements/<int:number>/csv/", Csv.as_view(), name="issued-statement-csv"),
    path("disputes/", Disputes.as_view(), name="disputes"),
    path("disputes/<int:pk>/", OneDispute.as_view(), name="dispute"),
    path("disputes/<int:pk>/answer/", Answer.as_view(), name="dispute-answer"),
    path("disputes/<int:pk>/withdraw/", Withdraw.as_view(), name="dispute-withdraw"),
]
