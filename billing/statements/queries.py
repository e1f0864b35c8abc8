from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date, datetime

from django.db.models import Count, Q, QuerySet, Subquery, Sum

from billing.charges.bill import Blocker
from billing.statements.contents import load_blockers
from billing.statements.models import Draft, DraftLine, Owed, Run
from transport.actors import Actor
from transport.agreements.access import restrict
from transport.agreements.models import Agreement
from transport.changes.models import Change
from transport.gas_day import month_span
from transport.refusals import NotFound

LATEST_MONTH = Q(month=Subquery(Draft.objects.order_by("-month").values("month")[:1]))


def visible_drafts(actor: Actor) -> QuerySet[Draft]:
    """An agent or shipper sees a month only if it served every day of it."""
    drafts = Draft.objects.select_related("agreement__customer").order_by("-month", "agreement__number")
    return restrict(drafts, actor, "first_day", "last_day")


def get_draft(actor: Actor, agreement_id: int, month: date) -> Draft:
    draft = visible_drafts(actor).filter(agreement=agreement_id, month=month).first()
    if draft is None:
        raise NotFound(f"There is no statement for {month:%Y-%m}.")
    return draft


def visible_lines(actor: Actor, month: date) -> QuerySet[DraftLine]:
    lines = DraftLine.objects.filter(draft__month=month).order_by("draft__agreement__number", "position")
    return restrict(lines, actor, "draft__first_day", "draft__last_day", agreement="draft__agreement")


def causes_since(draft: Draft, since: datetime | None = None) -> list[tuple[datetime, str]]:
    """Why the draft was settled again, newest first."""
    causes = ((datetime.fromisoformat(at), cause) for cause, at in draft.causes.items())
    return sorted((pair for pair in causes if since is None or pair[0] > since), reverse=True)


def is_behind(draft: Draft) -> bool:
    """Whether a fact has changed that the draft does not show yet."""
    span = month_span(draft.month)
    marks = Change.objects.filter(
        Q(agreement=None) | Q(agreement=draft.agreement_id), first__lte=span.last, last__gte=span.first
    )
    return marks.exists() or Owed.objects.filter(month=draft.month, agreement=draft.agreement_id).exists()


def runs_with_counts() -> QuerySet[Run]:
    return Run.objects.annotate(
        settled=Sum("batches__settled", default=0),
        blocked=Sum("batches__blocked", default=0),
        batch_count=Count("batches"),
        batches_done=Count("batches__done_at"),
    ).order_by("-started_at", "-pk")


@dataclass(frozen=True, slots=True)
class Blocked:
    agreement_id: int
    agreement: str
    month: date
    blocker: Blocker


def blocked_in_run(run: Run) -> list[Blocked]:
    """As the run found them, whatever has been put right since."""
    batches = run.batches.filter(blocked__gt=0).values_list("month", "blockers")
    found = [(one["agreement"], month, one["blockers"]) for month, stored in batches for one in stored]
    numbers = dict(Agreement.objects.filter(pk__in={row[0] for row in found}).values_list("pk", "number"))
    return _blocked((pk, numbers[pk], month, blockers) for pk, month, blockers in found)


def blocked_in_month(month: date) -> list[Blocked]:
    drafts = Draft.objects.filter(month=month, total=None)
    return _blocked(drafts.values_list("agreement", "agreement__number", "month", "blockers"))


def _blocked(rows: Iterable[tuple[int, str, date, list[dict[str, object]]]]) -> list[Blocked]:
    found = [
        Blocked(pk, number, month, one) for pk, number, month, stored in rows for one in load_blockers(stored)
    ]
    return sorted(found, key=lambda row: (row.month, row.agreement))
