"""The nomination grid's figures, ready for JSON. Its page, its API route and its workbook all use these."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from datetime import date, datetime
from decimal import Decimal
from functools import lru_cache
from typing import Any, NamedTuple

from django.db.models import Exists, OuterRef, Q, QuerySet

from portal.gas_days import GasDay, gas_days
from transport.actors import Actor, Role
from transport.agreements.access import visible_agreements, visible_days
from transport.agreements.models import ReceiptPoint
from transport.agreements.queries import terms_during
from transport.balancing.queries import MonthToDate, month_to_date
from transport.gas_day import CENTRAL, DAY, LATEST_DAY, Span, month_of
from transport.metering.queries import use_by_day
from transport.nominations.deadlines import Timetable, Timetables, when
from transport.nominations.history import SUSPENDED
from transport.nominations.mandated import Mandated
from transport.nominations.operations import NOMINATORS
from transport.nominations.outstanding import missing_nominations
from transport.nominations.queries import newest_nomination_ids, nominated_by_day, timetables
from transport.prepared import built_once
from transport.quantities import ZERO, round_dk
from transport.refusals import Refusal
from transport.suggestions.queries import Advice, suggestions

PAGE = 200
MOST_DAYS = 62
WEEK = 7 * DAY

Json = dict[str, Any]


@dataclass(frozen=True, slots=True)
class Choice:
    """Which points and days to show."""

    begin: date | None = None
    end: date | None = None
    search: str = ""
    agreement: str = ""
    receipt_point: str = ""
    gaps: bool = False
    offset: int = 0
    limit: int = PAGE


class _Points(NamedTuple):
    span: Span
    total: int  # of those chosen
    numbers: dict[int, str]  # of one page, by id


def _points(actor: Actor, at: datetime, tables: Timetables, choice: Choice) -> _Points:
    span = _span(tables, CENTRAL.day_of(at), choice)
    chosen = visible_agreements(actor, span).filter(tariff__in=tables.nominating_codes)
    for word in choice.search.split()[:10]:
        chosen = chosen.filter(Q(number__icontains=word) | Q(customer__name__icontains=word))
    if choice.agreement:
        chosen = chosen.filter(number__iexact=choice.agreement)
    if choice.receipt_point:
        there = terms_during(span).filter(receipt_point__name__iexact=choice.receipt_point)
        chosen = chosen.filter(pk__in=there.values("agreement"))
    if choice.gaps:
        gaps = missing_nominations(actor, at, overdue=True)
        chosen = chosen.filter(pk__in={gap.service.agreement_id for gap in gaps})
    rows = list(chosen.values_list("pk", "number")[choice.offset : choice.offset + choice.limit + 1])
    on_one_page = not choice.offset and len(rows) <= choice.limit
    return _Points(span, len(rows) if on_one_page else chosen.count(), dict(rows[: choice.limit]))


def grid_suggestions(actor: Actor, at: datetime, choice: Choice) -> list[Advice]:
    """Apart from the grid, so that nobody waits for a forecast before typing."""
    points = _points(actor, at, timetables(at), choice)
    return list(suggestions(actor, at, points.numbers, points.span))


def grid_standings(actor: Actor, at: datetime, choice: Choice) -> list[Json]:
    """Each point's recent use and imbalance. Apart from the grid too, for the same reason."""
    numbers, today = _points(actor, at, timetables(at), choice).numbers, CENTRAL.day_of(at)
    ids = list(numbers)
    used, months = _recent_use(actor, ids, today), month_to_date(actor, ids, month_of(today))
    return [
        {"agreement": number, "recent_use": used.get(pk), "imbalance": _imbalance(months.get(pk))}
        for pk, number in numbers.items()
    ]


def grid(actor: Actor, at: datetime, choice: Choice) -> Json:
    tables, today = timetables(at), CENTRAL.day_of(at)
    span, count, numbers = _points(actor, at, tables, choice)
    ids = list(numbers)
    newest = newest_nomination_ids(ids)  # before the quantities, so that no change slips between the two
    days_of: dict[int, dict[date, GasDay]] = {}
    every_day = gas_days(actor, at, ids, span, use=False)
    for one in every_day:
        days_of.setdefault(one.service.agreement_id, {})[one.day] = one
    kinds = {(one.service.tariff, one.service.other_arrangements) for one in every_day}
    used_tables = {kind: tables.of(*kind) for kind in kinds}
    due_through = {kind: it.days_expected(it.next_main_deadline()).last for kind, it in used_tables.items()}
    earlier, mandated, days = _week_before(actor, ids, span.first), Mandated(at, ids), list(span)

    def cell(day: GasDay) -> Json:
        kind, gap = (day.service.tariff, day.service.other_arrangements), day.schedule.nomination_id is None
        left = gap and mandated.will_fill(day.service.agreement_id, used_tables[kind], day.day)
        return _cell(day, due_through[kind], left)

    rows = [
        {
            "agreement": service.number,
            "agreement_id": pk,
            "customer": service.customer.name,
            "tariff": service.tariff,
            "last_seen": newest[pk],
            "week_before": earlier[pk],
            "days": [cell(own[day]) if day in own else None for day in days],
        }
        for pk, own in days_of.items()
        for service in [next(iter(own.values())).service]
    ]
    return {
        "server_time": at.isoformat(),
        "today": today.isoformat(),
        "user": actor.user_id,
        "may_nominate": actor.may_change(*NOMINATORS),
        "on_behalf": actor.is_staff,
        "count": count,
        "receipt_points": _receipt_points(actor, tables, span),
        "deadlines": _deadlines((code, table) for (code, _), table in used_tables.items()),
        "days": [{"gas_day": day.isoformat(), "holiday": tables.calendar.holiday(day)} for day in days],
        "results": rows,
    }


def _receipt_points(actor: Actor, tables: Timetables, span: Span) -> list[str]:
    """Of every delivery point, chosen or not."""
    query = _points_named(actor.role, actor.organization_id, frozenset(tables.nominating_codes))
    return [name for (name,) in query(span)]


@lru_cache(maxsize=1024)
def _points_named(role: Role, organization: int | None, codes: frozenset[str]) -> Callable[[Span], list[Any]]:
    """Keeps the query, never its rows. Role and organization are all that `visible_agreements` reads."""

    @built_once
    def names(span: Span) -> QuerySet[Any, Any]:
        seen = visible_agreements(Actor(role, "", "", organization_id=organization), span).filter(
            tariff__in=codes
        )
        terms = terms_during(span).filter(agreement__in=seen.values("pk"), receipt_point=OuterRef("pk"))
        return ReceiptPoint.objects.filter(Exists(terms)).order_by("name").values_list("name")

    return names


def _span(tables: Timetables, today: date, choice: Choice) -> Span:
    """By default, today and then far enough to hold a week that is open on every tariff."""
    first = choice.begin or today
    opens = [tables.of(code).next_main_deadline().days.first for code in tables.nominating_codes]
    week_from = choice.begin or max(opens, default=today)
    span = Span(first, choice.end or min(week_from + WEEK - DAY, LATEST_DAY))
    if not span.days:
        raise Refusal("The last day is before the first.", field="end")
    if span.days > MOST_DAYS:
        raise Refusal(f"The grid shows at most {MOST_DAYS} days at a time.", field="end")
    return span


@lru_cache(maxsize=1024)  # a row repeats its maximum, and often its nomination
def _dk(value: Decimal | None) -> str | None:
    return None if value is None else f"{value:.1f}"


def _cell(day: GasDay, due_through: date, left_to_automatic: bool) -> Json:
    gas, dk = day.schedule, _dk(day.nominated_dk)
    state = "closed" if day.due is None else "intraday" if day.due.cycle.intraday else "open"
    limit = day.limit and {
        "order": day.limit.order,
        "allowed_dk": _dk(day.limit.allowed_dk),
        "hours": day.limit.hours,
        "whole_day": None not in day.limit.rates,
    }
    return {
        "state": "suspended" if day.cut_reason == SUSPENDED else state,
        "due": state == "open" and day.day <= due_through and day.cut_reason != SUSPENDED,
        "receipt_point": day.service.point.name,
        "max_daily_dk": _dk(day.service.max_daily_dk),
        "dk": dk,
        "imbalance_dk": _dk(gas.nominated_imbalance_dk),
        "automatic": gas.automatic,
        "left_to_automatic": left_to_automatic,
        "confirmed_dk": dk if gas.confirmed == gas.nominated else _dk(day.confirmed_dk),
        "cut_reason": day.cut_reason,
        "curtailment": limit,
    }


def _week_before(actor: Actor, ids: Sequence[int], first: date) -> dict[int, dict[str, str | None]]:
    week = Span(first - WEEK, first - DAY)
    seen, names = visible_days(actor, ids, week), {day: day.isoformat() for day in week}
    return {
        pk: {names[day]: _dk(was.nominated - was.imbalance_dk) for day in seen[pk] if (was := days.get(day))}
        for pk, days in nominated_by_day(ids, week).items()
    }


def _recent_use(actor: Actor, ids: Sequence[int], today: date) -> dict[int, Json]:
    week = Span(today - WEEK, today - DAY)
    seen, found = visible_days(actor, ids, week, use_history=True), {}
    for pk, used in use_by_day(ids, week, flags=False).items():
        if days := [day for day in seen[pk] if day in used]:
            found[pk] = {
                "average_dk": _dk(round_dk(sum([used[day].dk for day in days], ZERO) / len(days))),
                "days": len(days),
                "last_day": days[-1].isoformat(),
                "last_dk": _dk(used[days[-1]].dk),
            }
    return found


def _imbalance(month: MonthToDate | None) -> Json | None:
    if month is None or month.position is None:
        return None
    position = month.position
    return {
        "dk": _dk(round_dk(position.imbalance)),
        "percent": None if position.percent is None else _dk(round_dk(position.percent)),
        "tier": position.tier,
        "through": month.through.isoformat(),
    }


def _deadlines(tables: Iterable[tuple[str, Timetable]]) -> list[Json]:
    """Each timetable's next deadline and its next main one, soonest first. Tariffs that agree share one."""
    found: dict[tuple[datetime, str, Span], Json] = {}
    for code, table in sorted(tables, key=lambda pair: pair[0]):
        for due in table.next_deadline(), table.next_main_deadline():
            shared = found.setdefault(
                (due.closes_at, due.cycle.code, due.days),
                {
                    "closes_at": due.closes_at.isoformat(),
                    "wording": when(table.clock, due.closes_at),
                    "cycle": due.cycle.name,
                    "intraday": due.cycle.intraday,
                    "begin": due.days.first.isoformat(),
                    "end": due.days.last.isoformat(),
                    "tariffs": [],
                },
            )
            if code not in shared["tariffs"]:
                shared["tariffs"].append(code)
    return [found[key] for key in sorted(found)]
