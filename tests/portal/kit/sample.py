"""A small area built on the kit, for the kit's own tests."""

from datetime import date
from decimal import Decimal

from django import forms
from django.urls import path, reverse
from django_filters import ChoiceFilter

from portal.pages.kit import (
    ActionView,
    AgreementField,
    AgreementPage,
    Badge,
    Button,
    Callout,
    Card,
    CentralDateTimeField,
    Column,
    DayField,
    DkField,
    Facts,
    FormPage,
    Link,
    ListPage,
    MonthField,
    Page,
    Row,
    Stat,
    Stats,
    Table,
    TextField,
)
from portal.pages.kit.charts import Chart, Gauge, Projection, Series, received_and_used
from portal.pages.kit.lists import DayFilter
from portal.templatetags.figures import dk, dollars, gas_day, imbalance
from portal.urls import urlpatterns as product
from transport.actors import EVERYONE, Role
from transport.agreements.access import visible_agreements
from transport.gas_day import month_span
from transport.refusals import Forbidden, Problem, Refusal
from transport.tariffs.queries import tariff_book

DAYS = [
    {"day": date(2025, 1, 1), "used": Decimal("900.0"), "note": "=1+1"},
    {"day": date(2025, 1, 2), "used": None, "note": "<b>No read</b>"},
    {"day": date(2025, 1, 3), "used": Decimal("-1250.5"), "note": "Corrected"},
]
DAY_COLUMNS = [Column("Gas day", "day", gas_day), Column("Used", "used", dk), Column("Note", "note")]


class Agreements(ListPage):
    roles = EVERYONE
    title = "Sample agreements"
    empty = "Add the first agreement."
    per_page = 10
    search = ["number", "customer__name"]
    filters = {
        "since": DayFilter("start", "gte", label="From"),
        "tariff": ChoiceFilter(choices=[("SD-81", "SD-81"), ("SD-82", "SD-82")], label="Tariff"),
    }
    columns = [
        Column("Number", "number"),
        Column("Customer", "customer.name"),
        Column("Start", "start", gas_day),
        Column("End", "end", gas_day),
        Column("Status", lambda row: Badge("Ended") if row.end else Badge("In service", "good")),
        Column("", lambda row: Button("Close", reverse("close"), confirm="Close it?"), csv=False),
    ]

    def get_rows(self):
        return visible_agreements(self.actor).select_related("customer")

    def row_url(self, row):
        return reverse("detail", args=[row.pk])

    def get_actions(self):
        return [Button("Enter a read", reverse("enter"), primary=True)]


class MonthForm(forms.Form):
    month = MonthField()


class Days(ListPage):
    public = True
    title = "Days"
    columns = DAY_COLUMNS
    filter_form = MonthForm

    def get_lead(self):
        return f"In {self.chosen['month']:%B}"

    def get_initial(self):
        return {"month": "2025-01"}

    def get_rows(self):
        return [row for row in DAYS if row["day"].replace(day=1) == self.chosen["month"]]


class Detail(AgreementPage):
    def get_blocks(self):
        return [
            Callout("One day is estimated", "A real read will replace it.", "warn"),
            Stats([Stat("Used", dk(12345), imbalance(-12), unit="dk"), Stat("Cash-out", dollars(None))]),
            Row(
                [
                    Card(
                        "Terms",
                        Facts([("End", self.agreement.end), ("Next", Link("Staff form", "/sample/enter/"))]),
                    ),
                    Card("Days", Table("Days", DAY_COLUMNS, DAYS)),
                ]
            ),
        ]


class ReadForm(forms.Form):
    agreement = AgreementField()
    gas_day = DayField()
    used = DkField(help_text="As the meter gave it.")
    taken = CentralDateTimeField(required=False)
    tested = forms.DateField(required=False)
    estimated = forms.BooleanField(required=False)
    reason = TextField(required=False)

    groups = {"Details": ["taken", "tested", "estimated", "reason"]}


class Enter(FormPage):
    roles = [Role.GAS_SUPPLY]
    title = "Enter a read"
    form_class = ReadForm
    field_names = {"dk": "used"}
    success_url = "sample"

    def perform(self, data):
        if data["used"] > 5000:
            raise Refusal(
                [Problem("That is above the maximum.", "dk"), Problem("Phone gas supply.", "other")]
            )
        if data["reason"] == "forbidden":
            raise Forbidden("Only billing may.")
        return data

    def get_success_message(self, result):
        return f"Recorded {result['used']} for {result['agreement']}."


class Close(ActionView):
    roles = [Role.GAS_SUPPLY]
    success_message = "Closed."

    def perform(self):
        if "early" in self.request.POST:
            raise Refusal("It is too early.")


class Charts(Page):
    public = True
    title = "Charts"

    def get_blocks(self):
        days = list(month_span(date(2025, 1, 1)))
        used = [None if n == 9 or n > 20 else 800 + n * 37 % 400 for n in range(31)]
        ahead = [None if n < 21 else 900 + n * 53 % 200 for n in range(31)]
        low, high = ([value and value + spread for value in ahead] for spread in (-150, 150))
        forecast = [Series("Used", used), Series("Forecast", ahead, "dashed", low=low, high=high)]
        expected = Projection(Decimal(-3600), Decimal(30000), Decimal(-5000), Decimal(600))
        tiers = tariff_book().version("ND-81", date(2025, 1, 1)).cash_out
        return [
            Row(
                [
                    Card("Imbalance", Gauge(tiers, Decimal(-1420), Decimal(20000), expected)),
                    Card("By day", received_and_used(days, [950] * 15 + [1100] * 16, used, {days[4]})),
                ]
            ),
            Card("Ahead", Chart("Use ahead", [f"Jan {day.day}" for day in days], forecast)),
        ]


class Undeclared(Page):
    pass


urlpatterns = [
    path("sample/", Agreements.as_view(), name="sample"),
    path("sample/days/", Days.as_view(), name="days"),
    path("sample/<int:pk>/", Detail.as_view(), name="detail"),
    path("sample/enter/", Enter.as_view(), name="enter"),
    path("sample/close/", Close.as_view(), name="close"),
    path("sample/undeclared/", Undeclared.as_view()),
    path("sample/charts/", Charts.as_view()),
    *product,
]
