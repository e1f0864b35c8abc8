from collections.abc import Sequence

from django.db.models import QuerySet
from django.urls import reverse
from django_filters import ChoiceFilter

from portal.pages.kit import AgreementPage, Column, ListPage
from portal.pages.kit.lists import DayFilter
from portal.templatetags.figures import when_exactly
from transport.actors import EVERYONE, Role
from transport.audit.models import AuditEntry
from transport.audit.queries import audit_trail

WAYS = [
    ("page", "Page"),
    ("api", "API"),
    ("command", "Command"),
    ("task", "Automatic"),
    ("link", "Signed link"),
]


class AuditTrail(ListPage):
    roles: Sequence[Role] = EVERYONE
    title = "Audit trail"
    lead = "Who did what, and when. Nothing here can be changed or deleted."
    empty = "Nothing has been recorded yet."
    search = ["summary", "actor", "action", "agreement__number"]
    filters = {
        "since": DayFilter("at", "date__gte", label="From"),
        "until": DayFilter("at", "date__lte", label="To"),
        "via": ChoiceFilter(choices=WAYS, label="By way of", empty_label="Any"),
    }
    columns = [
        Column("When", "at", when_exactly),
        Column("What", "summary"),
        Column("Who", "actor"),
        Column(
            "Agreement",
            "agreement.number",
            link=lambda entry: reverse("agreements:detail", args=[entry.agreement_id]),
        ),
        Column("Action", "action", page=False),
        Column("By way of", "via", lambda via: dict(WAYS).get(via, via)),
    ]

    def get_rows(self) -> QuerySet[AuditEntry]:
        return audit_trail(self.actor)


class AgreementHistory(AgreementPage, AuditTrail):
    lead = ""
    columns = [column for column in AuditTrail.columns if column.label != "Agreement"]

    def get_rows(self) -> QuerySet[AuditEntry]:
        return super().get_rows().filter(agreement=self.agreement)
