"""Holds requests against their agreements, the deadlines and what is already nominated."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date, datetime
from decimal import Decimal
from functools import cached_property
from itertools import islice

from transport.actors import Actor
from transport.agreements.access import visible_spans
from transport.agreements.models import Agreement, Terms
from transport.agreements.queries import on_day
from transport.gas_day import DAY, Span
from transport.metering.queries import suspended_spans
from transport.nominations.deadlines import Deadline, Timetable, elapsed_flow, flow_starts, when
from transport.nominations.lookups import agreements_numbered, terms_with_flags
from transport.nominations.models import Cut, Nomination
from transport.nominations.queries import Schedules, nominated_by_day, nominations_on, timetables
from transport.nominations.rules import Request, enclosing, form_problems, in_days, in_dk, term_fault
from transport.refusals import Problem

# Later days close later, apart from a change of tariff or terms within a long weekend.
DAYS_THAT_MAY_HAVE_CLOSED = 14


@dataclass(frozen=True, slots=True)
class Item:
    """A well-formed request for days that the actor may nominate."""

    index: int
    request: Request
    agreement: Agreement
    terms: Sequence[Terms]
    cycle: str


@dataclass(slots=True)
class Checked:
    items: list[Item] = field(default_factory=list)
    problems: list[Problem] = field(default_factory=list)
    confirmed: bool = False  # some of its days may have a confirmation to share again


def agreements_for(actor: Actor, requests: Sequence[Request], *, lock: bool = False) -> dict[str, Agreement]:
    """By number in lower case."""
    numbers = {request.agreement.strip().lower() for request in requests}
    return {row.number.lower(): row for row in agreements_numbered(actor, numbers, lock=lock)}


def check(
    actor: Actor,
    at: datetime,
    requests: Mapping[int, Request],
    agreements: Mapping[str, Agreement],
    *,
    automatic: bool = False,
) -> Checked:
    """Requests are keyed by their place in the batch, which each problem carries as its index."""
    checked = Checked()
    named = []
    for index, request in requests.items():
        problems = form_problems(request)
        agreement = agreements.get(request.agreement.strip().lower())
        if agreement is None:
            problems.insert(
                0, Problem(f"There is no agreement {request.agreement}.", "agreement", "not_found")
            )
        elif not problems:
            named.append((index, request, agreement))
        checked.problems += [replace(problem, index=index) for problem in problems]
    if not named:
        return checked
    span = enclosing(request.span for _, request, _ in named)
    facts = _Facts(actor, at, {agreement.pk for _, _, agreement in named}, span)
    checked.confirmed = facts.confirmed
    for index, request, agreement in named:
        if barred := facts.barred(request, agreement):
            checked.problems.append(replace(barred, index=index))
            continue
        terms = [row for row in facts.terms[agreement.pk] if row.span.overlap(request.span)]
        due = facts.timetable(agreement, request.begin).open_cycle(request.begin)
        whole_range = due and due.cycle.intraday and request.end > request.begin
        item = Item(index, request, agreement, terms, due.cycle.code if due and not whole_range else "")
        checked.items.append(item)
        problems = [*facts.timing(item, due), *facts.limits(item), *facts.overwrites(item, automatic)]
        checked.problems += [replace(problem, index=index) for problem in problems]
    checked.problems.sort(key=lambda problem: problem.index or 0)
    return checked


class _Facts:
    """What a batch is checked against. Whatever only some requests need is read on first use."""

    def __init__(self, actor: Actor, at: datetime, ids: set[int], span: Span):
        self.at, self.ids, self.span = at, ids, span
        self.timetables = timetables(at)
        rows = terms_with_flags(actor, ids, span)
        self.terms: dict[int, list[Terms]] = defaultdict(list)
        for row in rows:
            self.terms[row.agreement_id].append(row)
        self.served = None if all(row.served for row in rows) else visible_spans(actor, ids)
        self.suspended = suspended_spans(ids, span) if any(row.suspended for row in rows) else {}
        self.confirmed = any(row.confirmed for row in rows)
        self._flows: dict[date, tuple[dict[int, list[Nomination]], dict[int, list[Cut]]]] = {}

    @cached_property
    def in_force(self) -> Schedules:
        return nominated_by_day(self.ids, self.span)

    @cached_property
    def senders(self) -> dict[int, str]:
        ids = {day.nomination_id or 0 for days in self.in_force.values() for day in days.values()}
        return dict(Nomination.objects.filter(pk__in=ids).values_list("pk", "submission__actor"))

    def timetable(self, agreement: Agreement, day: date) -> Timetable:
        terms = on_day(self.terms[agreement.pk], day)
        return self.timetables.of(agreement.tariff_id, bool(terms and terms.other_arrangements))

    def barred(self, request: Request, agreement: Agreement) -> Problem | None:
        number = agreement.number
        if self.timetables.book.nearest(agreement.tariff_id, request.begin).nominations is None:
            message = f"{number} is sales service: the utility buys its gas, so it takes no nominations."
            return Problem(message, "agreement", "sales")
        if not agreement.span.covers(request.span):
            name = "end" if request.begin in agreement.span else "begin"
            return Problem(term_fault(number, agreement.span), name, "term")
        if self.served is not None:
            spans = self.served.get(agreement.pk, [])
            if not any(span.covers(request.span) for span in spans):
                name = "end" if any(request.begin in span for span in spans) else "begin"
                days = " and ".join(map(in_days, spans))
                return Problem(f"You act for {number} only on these days: {days}.", name, "not_served")
        return None

    def timing(self, item: Item, due: Deadline | None) -> Iterator[Problem]:
        request, agreement = item.request, item.agreement
        days = islice(request.span, DAYS_THAT_MAY_HAVE_CLOSED)
        closed = next((day for day in days if not self.timetable(agreement, day).open_cycle(day)), None)
        table = self.timetable(agreement, closed or request.begin)
        if closed or due is None:
            closed = closed or request.begin
            *_, last = table.deadlines(closed)
            first_open = table.first_open()
            message = (
                f"Gas day {closed} closed at {when(table.clock, last.closes_at)}. "
                f"The first open day is {first_open}."
            )
            if request.end > first_open != (for_range := table.first_open(for_range=True)):
                message += f" A range can begin on {for_range}."
            yield Problem(message, "begin", "late")
        elif due.cycle.intraday and request.end > request.begin:
            message = (
                f"{request.begin} is in the {due.cycle.name} cycle, which covers a single gas day. "
                f"Nominate it alone. The first open day for a range is {request.begin + DAY}."
            )
            yield Problem(message, "begin", "intraday_range")
        elif due.cycle.intraday:
            starts = flow_starts(table.clock, request.begin, due.cycle)
            if request.dk < (floor := self._flowed(agreement, request.begin, starts)):
                message = (
                    f"{in_dk(floor)} will have flowed by {when(table.clock, starts)}, when a change in the "
                    f"{due.cycle.name} cycle takes effect. Nominate that or more."
                )
                yield Problem(message, "dk", "already_flowed")

    def limits(self, item: Item) -> Iterator[Problem]:
        request, number = item.request, item.agreement.number
        for terms in item.terms:
            if terms.max_daily_dk is not None and request.dk > terms.max_daily_dk:
                since = f" from {terms.start}" if terms.start > request.begin else ""
                message = (
                    f"{in_dk(request.dk)} is above {number}'s maximum of {in_dk(terms.max_daily_dk)} "
                    f"a day{since}."
                )
                yield Problem(message, "dk", "over_maximum")
                break
        for span in self.suspended.get(item.agreement.pk, ()):
            if request.dk and (days := span.overlap(request.span)):
                message = (
                    f"{number}'s service is suspended on {in_days(days)}, until its telemetry is repaired."
                )
                yield Problem(message, "begin", "suspended")

    def overwrites(self, item: Item, automatic: bool) -> Iterator[Problem]:
        request = item.request
        if not automatic and request.last_seen is None:
            return
        days = self.in_force[item.agreement.pk]
        for day in request.span:
            was = days.get(day)
            if was is None or was.automatic or was.nomination_id is None:
                continue
            if automatic:
                yield Problem(f"A person has nominated {day} already.", "begin", "nominated")
                return
            differs = (was.nominated, was.imbalance_dk) != (request.dk, request.imbalance_dk)
            if was.nomination_id > (request.last_seen or 0) and differs:
                message = (
                    f"{self.senders[was.nomination_id]} set {item.agreement.number} to "
                    f"{in_dk(was.nominated)} "
                    f"for {day} after you last looked."
                )
                yield Problem(message, "dk", "changed_meanwhile")
                return

    def _flowed(self, agreement: Agreement, day: date, until: datetime) -> Decimal:
        if day not in self._flows:
            cuts = defaultdict(list)
            for cut in Cut.objects.filter(agreement__in=self.ids, gas_day=day):
                cuts[cut.agreement_id].append(cut)
            self._flows[day] = nominations_on(self.ids, day), cuts
        nominations, cuts_made = self._flows[day][0][agreement.pk], self._flows[day][1][agreement.pk]
        table = self.timetable(agreement, day)
        cycles = {cycle.code: cycle for cycle in table.rules(day).cycles}
        replaced_at = [*(row.arrived_at for row in nominations[1:]), self.at]
        steps = [
            (flow_starts(table.clock, day, cycles.get(row.cycle)), _scheduled(row, cuts_made, last_at))
            for row, last_at in zip(nominations, replaced_at, strict=False)
        ]
        return elapsed_flow(table.clock, day, steps, until)


def _scheduled(nomination: Nomination, cuts: Sequence[Cut], at: datetime) -> Decimal:
    """What flows is what was confirmed, so a nomination counts as it stood cut at `at`."""
    for cut in cuts:
        if cut.nominated_dk == nomination.dk and cut.recorded_at <= at <= (cut.superseded_at or at):
            return cut.confirmed_dk
    return nomination.dk
