"""Where a month's close stands, and which issued months owe a correction."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, datetime
from decimal import Decimal

from django.db.models import (
    Count,
    ExpressionWrapper,
    F,
    FilteredRelation,
    Max,
    Q,
    QuerySet,
    Sum,
)
from django.db.models.fields import BooleanField
from django.db.models.functions import Abs, Coalesce, Greatest

from billing.charges.bill import Blocker
from billing.closing.models import Closing
from billing.closing.options import LARGE_CHANGE_DOLLARS, LARGE_CHANGE_PERCENT
from billing.issued.models import Statement
from billing.issued.rules import correct_by
from billing.ledger.rules import business_date
from billing.statements.models import Draft
from billing.statements.queries import Blocked, blocked_in_month, visible_drafts
from transport.actors import Actor
from transport.agreements.models import Agreement
from transport.agreements.queries import overlapping
from transport.gas_day import CENTRAL, add_months, month_of, month_span
from transport.metering.models import MeterTest
from transport.metering.schedules import revisions_due
from transport.options.queries import option

UNISSUED = Q(issued_total=None)
OUT_OF_DATE = Q(out_of_date_at__isnull=False)
BLOCKED = Q(total=None)
LARGE = Q(large=True)  # of `drafts_with_changes`
READY = UNISSUED & ~BLOCKED
TO_CORRECT = OUT_OF_DATE & ~BLOCKED
_UNSHOWN = ("explanation", "causes", "fingerprint", "days_fingerprint", "issued_fingerprint")


def month_to_close(at: datetime) -> date:
    """The last one that has ended."""
    return add_months(month_of(CENTRAL.day_of(at)), -1)


def drafts_with_changes(actor: Actor, month: date) -> QuerySet[Draft]:
    """Each with the month before it (`before`), the `change` from that, and whether that is `large`."""
    earlier = FilteredRelation(
        "agreement__drafts", condition=Q(agreement__drafts__month=add_months(month, -1))
    )
    drafts = visible_drafts(actor).filter(month=month).defer(*_UNSHOWN)
    share = Abs("before") * (Decimal(option(LARGE_CHANGE_PERCENT)) / 100)
    large = Q(size__gte=Greatest(share, Decimal(option(LARGE_CHANGE_DOLLARS))))  # it must reach both
    return (
        drafts.alias(earlier=earlier)
        .annotate(before=Coalesce("earlier__issued_total", "earlier__total"))
        .annotate(change=F("total") - F("before"))
        .alias(size=Abs("change"))
        .annotate(large=Coalesce(ExpressionWrapper(large, BooleanField()), False))
    )


@dataclass(frozen=True, slots=True)
class Standing:
    """Counts of agreements, and their dollars."""

    ready: int
    ready_dollars: Decimal
    blocked: int
    issued: int
    issued_dollars: Decimal
    out_of_date: int
    to_correct: int  # out of date, and not blocked
    correction_dollars: Decimal
    large_ones: int
    undrafted: int  # in service, and never settled


def month_standing(actor: Actor, month: date) -> Standing:
    drafts = Draft.objects.filter(month=month)
    served = Agreement.objects.filter(overlapping(month_span(month)))
    return Standing(
        **drafts_with_changes(actor, month).aggregate(
            ready=Count("month", filter=READY),
            ready_dollars=Sum("total", filter=READY, default=0),
            blocked=Count("month", filter=BLOCKED),
            issued=Count("issued_total"),
            issued_dollars=Sum("issued_total", default=0),
            out_of_date=Count("out_of_date_at"),
            to_correct=Count("month", filter=TO_CORRECT),
            correction_dollars=Sum(F("total") - F("issued_total"), filter=TO_CORRECT, default=0),
            large_ones=Count("month", filter=READY & LARGE),
        ),
        undrafted=served.exclude(pk__in=drafts.values("agreement")).count(),
    )


def obstacles(month: date) -> list[list[Blocked]]:
    """What one fix clears stands together, and what blocks most comes first."""
    groups: dict[tuple[Blocker, int | None], list[Blocked]] = defaultdict(list)
    for row in blocked_in_month(month):
        shared = row.blocker.kind in ("price", "degree-days", "pipeline-charge", "fault")
        groups[row.blocker, None if shared else row.agreement_id].append(row)
    return sorted(groups.values(), key=len, reverse=True)


def other_open_months(month: date, at: datetime) -> list[tuple[date, int]]:
    """Other ended months with statements or corrections still to issue, and how many."""
    waiting = Draft.objects.filter(UNISSUED | OUT_OF_DATE, month__lte=month_to_close(at)).exclude(month=month)
    return list(waiting.values_list("month").annotate(Count("pk")).order_by("-month"))


@dataclass(frozen=True, slots=True)
class Tally:
    batches: int
    done: int
    statements: int
    corrections: int
    unchanged: int
    amount: Decimal
    blocked: list[tuple[str, list[str]]]  # each agreement's number and reasons

    @property
    def finished(self) -> bool:
        return self.done == self.batches


def tally(closing: Closing) -> Tally:
    batches = list(closing.batches.defer("agreement_ids"))
    return Tally(
        batches=len(batches),
        done=sum(batch.done_at is not None for batch in batches),
        statements=sum(batch.statements for batch in batches),
        corrections=sum(batch.corrections for batch in batches),
        unchanged=sum(batch.unchanged for batch in batches),
        amount=sum((batch.amount for batch in batches), Decimal(0)),
        blocked=sorted((number, reasons) for batch in batches for number, reasons in batch.blocked),
    )


def latest_closing(month: date) -> Closing | None:
    return Closing.objects.filter(month=month).order_by("-pk").first()


@dataclass(frozen=True, slots=True)
class CorrectionDue:
    draft: Draft
    found_on: date
    revise_by: date | None  # after a meter test

    @property
    def correct_by(self) -> date:
        return correct_by(self.found_on)

    @property
    def due_on(self) -> date:
        return min(self.correct_by, self.revise_by or date.max)

    @property
    def difference(self) -> Decimal | None:
        draft = self.draft
        return None if draft.total is None or draft.issued_total is None else draft.total - draft.issued_total


def out_of_date(actor: Actor) -> QuerySet[Draft]:
    drafts = visible_drafts(actor).filter(OUT_OF_DATE).defer("explanation")
    return drafts.order_by("out_of_date_at", "month", "agreement__number")


def corrections_due(drafts: Sequence[Draft]) -> list[CorrectionDue]:
    """The clocks of those that are out of date. A test counts until a document is issued after it."""
    revisions = revisions_due({draft.agreement_id for draft in drafts})
    tests = MeterTest.objects.filter(pk__in=[one.test_id for own in revisions.values() for one in own])
    recorded = dict(tests.values_list("pk", "recorded_at"))
    statements = Statement.objects.filter(agreement__in=revisions).values_list("agreement", "month")
    issued_at = {(pk, month): at for pk, month, at in statements.annotate(Max("issued_at"))}
    found = []
    for draft in drafts:
        if draft.out_of_date_at is None:
            continue
        waiting = [
            one
            for one in revisions.get(draft.agreement_id, ())
            if one.span.overlap(month_span(draft.month))
            and recorded[one.test_id] > issued_at[draft.agreement_id, draft.month]
        ]
        found_on = min([business_date(draft.out_of_date_at), *(one.tested_on for one in waiting)])
        found.append(CorrectionDue(draft, found_on, min((one.due_on for one in waiting), default=None)))
    return found
