"""Settles a batch of agreements for one month: lock, gather, price, store."""

import json
import logging
from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass
from datetime import date, datetime
from decimal import Decimal
from hashlib import blake2b
from itertools import chain
from typing import Any, NamedTuple

from django.db import InterfaceError, OperationalError, connection, transaction

from billing.charges.bill import Bill, Blocker, Line
from billing.charges.engine import price_month
from billing.charges.inputs import MonthInputs
from billing.charges.wording import dates_text
from billing.statements.contents import Explanation, day_rows, dump_blockers, figures_of
from billing.statements.gathering import gather_inputs
from billing.statements.models import Draft, DraftLine, Owed
from transport.balancing.storing import store_balances
from transport.batches import collector_paused
from transport.gas_day import month_span
from transport.metering.queries import period_use_by_month, reasons_by_day
from transport.metering.rules import UNREAD
from transport.quantities import ZERO, round_cents
from transport.tables import among, copy_rows

log = logging.getLogger(__name__)

MOST_CAUSES = 20
NO_SERVICE = Bill((), (), (), estimate=False)
FAULT = Blocker("fault", "Citygate could not settle this month. The cause is in the server's log.")  # type: ignore[arg-type]


@dataclass(frozen=True, slots=True)
class Settled:
    """`inputs` and `bill` are None only where settling failed."""

    draft_id: int
    inputs: MonthInputs | None
    bill: Bill | None
    blockers: Sequence[Blocker]


class _Held(NamedTuple):
    """A draft as it stood when it was locked."""

    id: int
    causes: str
    fingerprint: str
    days_fingerprint: str
    changed_at: datetime
    settled_at: datetime
    issued_total: Decimal | None
    issued_fingerprint: str
    out_of_date_at: datetime | None


@transaction.atomic
def settle_agreements(
    at: datetime, month: date, agreement_ids: Collection[int], *, rebuild: bool = False
) -> dict[int, Settled]:
    """Stores each agreement's draft and days, and returns what they were made from.

    The drafts stay locked until the caller's transaction ends, and the facts are read after the lock, so an
    older result cannot overwrite a newer one. An agreement with no completed day of service has no draft,
    unless its month was issued: that draft comes to nothing, so that a correction takes the statement back.
    `rebuild` writes even the rows that should be there already.
    """
    held = _lock(at, month, agreement_ids)
    at = max([at, *(draft.settled_at for draft in held.values())])
    if rebuild:
        held = {pk: draft._replace(days_fingerprint="") for pk, draft in held.items()}
    with collector_paused():
        return _settle_apart(at, month, held, _take_owed(month, held), rebuild)


def mark_issued(month: date, lines: Mapping[int, Sequence[Line]]) -> None:
    """By agreement: its documents now add up to these lines. The caller holds the drafts' locks."""
    with connection.cursor() as cursor:
        cursor.execute(
            f"""UPDATE {Draft._meta.db_table}
                SET issued_total = total, issued_fingerprint = issued.print, out_of_date_at = NULL,
                    causes = '{{}}'
                FROM unnest(%s::bigint[], %s::text[]) AS issued (agreement, print)
                WHERE month = %s AND agreement_id = issued.agreement""",
            [list(lines), [_figures_print(own) for own in lines.values()], month],
        )


def _figures_print(lines: Sequence[Line]) -> str:
    return blake2b(repr(sorted(map(figures_of, lines))).encode(), digest_size=16).hexdigest()


def _lock(at: datetime, month: date, agreement_ids: Collection[int]) -> dict[int, _Held]:
    """In order, against deadlock. A row is made where there is none, so that a first draft is locked too."""
    with connection.cursor() as cursor:
        cursor.execute(
            f"""INSERT INTO {Draft._meta.db_table}
                    (agreement_id, month, first_day, last_day, status, changed_at, settled_at)
                SELECT id, %(month)s, %(month)s, %(month)s, '', %(at)s, %(at)s
                FROM unnest(%(ids)s::bigint[]) AS id ORDER BY id
                ON CONFLICT (month, agreement_id) DO UPDATE SET month = EXCLUDED.month
                RETURNING agreement_id, id, causes::text, {", ".join(_Held._fields[2:])}""",
            {"month": month, "at": at, "ids": list(set(agreement_ids))},
        )
        return {row[0]: _Held._make(row[1:]) for row in cursor.fetchall()}


Causes = Mapping[int, tuple[list[str], list[str]]]  # by agreement: certain, and possible


def _take_owed(month: date, agreement_ids: Collection[int]) -> Causes:
    """Before the facts are read: a change that comes later leaves a row of its own."""
    causes: dict[int, tuple[list[str], list[str]]] = defaultdict(lambda: ([], []))
    with connection.cursor() as cursor:
        cursor.execute(
            f"""DELETE FROM {Owed._meta.db_table} WHERE month = %s AND agreement_id = ANY(%s)
                RETURNING agreement_id, causes, possible_causes""",
            [month, list(agreement_ids)],
        )
        for pk, certain, possible in cursor.fetchall():
            causes[pk][0].extend(certain)
            causes[pk][1].extend(possible)
    return causes


def _settle_apart(
    at: datetime, month: date, held: Mapping[int, _Held], causes: Causes, rebuild: bool
) -> dict[int, Settled]:
    """Halves a batch that fails until the agreement at fault stands alone, so that the rest go on."""
    try:
        with transaction.atomic():
            settled = _price(at, month, held)
            _store(at, month, held, settled, causes, rebuild)
            return settled
    except (OperationalError, InterfaceError):
        raise  # the database is in trouble, not an agreement; the batch stays owed
    except Exception:
        if len(held) == 1:
            log.exception("Agreement with id %s could not be settled for %s", *held, f"{month:%Y-%m}")
            settled = {pk: Settled(draft.id, None, None, [FAULT]) for pk, draft in held.items()}
            _store(at, month, held, settled, causes, rebuild)
            return settled
    items, middle = list(held.items()), len(held) // 2
    first, second = (
        _settle_apart(at, month, dict(half), causes, rebuild) for half in (items[:middle], items[middle:])
    )
    return first | second


def _price(at: datetime, month: date, held: Mapping[int, _Held]) -> dict[int, Settled]:
    gathered = gather_inputs(held, month, at)
    bills = {pk: price_month(inputs) for pk, inputs in gathered.items()}
    unread = [pk for pk, bill in bills.items() if any(blocker.kind == "read" for blocker in bill.blockers)]
    reasons = _why_unread(unread, month) if unread else {}
    return {
        pk: Settled(
            held[pk].id,
            gathered[pk],
            bill,
            [_with_reasons(one, reasons.get(pk, {})) for one in bill.blockers],
        )
        for pk, bill in bills.items()
    }


def _why_unread(agreement_ids: Collection[int], month: date) -> dict[int, dict[date, str]]:
    reasons = reasons_by_day(agreement_ids, month_span(month))
    for pk, parts in period_use_by_month(agreement_ids, month).items():
        reasons[pk] |= {day: part.fault for part in parts if part.fault for day in part.span}
    return reasons


def _with_reasons(blocker: Blocker, reasons: Mapping[date, str]) -> Blocker:
    """Says why, where something arrived for a day and does not count."""
    days_for = defaultdict(list)
    for day in blocker.days if blocker.kind == "read" else ():
        if reasons.get(day, UNREAD.fault) != UNREAD.fault:
            days_for[reasons[day]].append(day)
    whys = (
        f" What arrived for {dates_text(days)} does not count, because {why}."
        for why, days in days_for.items()
    )
    return blocker._replace(message=blocker.message + "".join(whys))


def _store(
    at: datetime,
    month: date,
    held: Mapping[int, _Held],
    settled: Mapping[int, Settled],
    causes: Causes,
    rebuild: bool,
) -> None:
    days: dict[int, Iterable[Any]] = dict.fromkeys(held, ())
    for pk, one in settled.items():
        if one.inputs and one.bill:
            days[pk] = day_rows(pk, one.inputs, one.bill)
    day_prints = store_balances(month, days, {pk: draft.days_fingerprint for pk, draft in held.items()})
    drafts, lines, kept = [], [], set()
    unserved = {
        pk: Settled(draft.id, None, NO_SERVICE, [])
        for pk, draft in held.items()
        if draft.issued_fingerprint and pk not in settled
    }
    for pk, one in {**settled, **unserved}.items():
        was, own_lines = held[pk], one.bill.lines if one.bill else ()
        blockers = json.dumps(dump_blockers(one.blockers))
        fingerprint = blake2b(
            "\t".join([blockers, *map(str, chain(*own_lines))]).encode(), digest_size=16
        ).hexdigest()
        changed = fingerprint != was.fingerprint
        certain, possible = causes.get(pk, ((), ()))
        if changed or rebuild:
            lines += [(was.id, position, *line) for position, line in enumerate(own_lines, 1)]
        else:
            kept.add(pk)
        drafts.append(
            {
                "id": was.id,
                "agreement_id": pk,
                "month": month,
                **_figures(month, one),
                "blockers": blockers,
                "causes": _with_causes(was.causes, [*certain, *possible] if changed else certain, at),
                "fingerprint": fingerprint,
                "days_fingerprint": day_prints[pk],
                "changed_at": at if changed else was.changed_at,
                "settled_at": at,
                "issued_total": was.issued_total,
                "issued_fingerprint": was.issued_fingerprint,
                "out_of_date_at": _out_of_date_at(at, was, one),
            }
        )
    DraftLine.objects.filter(
        among("draft", [draft.id for pk, draft in held.items() if pk not in kept])
    ).delete()
    Draft.objects.filter(among("pk", [draft.id for draft in held.values()])).delete()
    if drafts:
        copy_rows(Draft, list(drafts[0]), (tuple(draft.values()) for draft in drafts))
        copy_rows(DraftLine, ["draft_id", "position", *Line._fields], lines)


def _out_of_date_at(at: datetime, was: _Held, now: Settled) -> datetime | None:
    if not was.issued_fingerprint or now.bill is None:  # a fault says nothing of the facts
        return was.out_of_date_at
    if not now.blockers and _figures_print(now.bill.lines) == was.issued_fingerprint:
        return None
    return was.out_of_date_at or at


def _figures(month: date, settled: Settled) -> dict[str, Any]:
    inputs, bill = settled.inputs, settled.bill
    span = inputs.span if inputs else month_span(month)
    position = bill.position if bill and bill.days else None
    percent = position.percent if position else None
    return {
        "first_day": span.first,
        "last_day": span.last,
        "status": _status(bill).value,
        "total": bill and bill.total,
        "used": sum((day.used for day in bill.days), ZERO) if bill and bill.days else None,
        "imbalance": position.imbalance if position else None,
        "percent": None if percent is None else round_cents(percent),
        "tier": position.tier if position else None,
        "cash_out": bill.cash_out if bill and position else None,
        "tier_cost": bill.tier_cost if bill and position else None,
        "explanation": Explanation.of(inputs, bill).as_json() if inputs and bill else None,
    }


def _status(bill: Bill | None) -> Draft.Status:
    if bill is None:
        return Draft.Status.FAILED
    if bill.blockers:
        return Draft.Status.BLOCKED
    return Draft.Status.ESTIMATE if bill.estimate else Draft.Status.READY


def _with_causes(stored: str, new: Sequence[str], at: datetime) -> str:
    if not new:
        return stored
    causes = json.loads(stored) | dict.fromkeys(new, at.isoformat())
    latest = sorted(causes, key=lambda cause: datetime.fromisoformat(causes[cause]))[-MOST_CAUSES:]
    return json.dumps({cause: causes[cause] for cause in latest})
