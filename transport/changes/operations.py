from collections.abc import Mapping
from datetime import datetime

from transport.changes.models import Change, Unscreened
from transport.gas_day import Span
from transport.tables import copy_rows


def mark_changed(at: datetime, cause: str, spans: Mapping[int, Span]) -> None:
    """Asks settlement to look again at these agreements' days. The cause is shown on a correction."""
    # A day that has not begun is settled when it ends, whatever changed before then.
    rows = [(pk, span.first, span.last, cause, at) for pk, span in spans.items() if span.first <= at.date()]
    if rows:
        copy_rows(Change, ["agreement_id", "first", "last", "cause", "marked_at"], rows)
        copy_rows(Unscreened, ["agreement_id"], [row[:1] for row in rows])


def mark_all_changed(at: datetime, cause: str, span: Span) -> None:
    """The same for every agreement, as after a new price or tariff version."""
    Change.objects.create(agreement=None, first=span.first, last=span.last, cause=cause, marked_at=at)
