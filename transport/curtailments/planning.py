"""Plans. Nothing here changes anything: the operations apply the same plans that staff were shown."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date, datetime, timedelta
from decimal import Decimal
from hashlib import sha256

from transport.actors import Actor
from transport.agreements.queries import points_named
from transport.curtailments.models import Order, OrderVersion, Restriction
from transport.curtailments.queries import next_step, not_over
from transport.curtailments.rules import Rank, Share, cut, explain, give_back, outranked
from transport.curtailments.standings import Candidate, Scope, candidates, own_limits, standing_under
from transport.facts import check_day, check_number
from transport.quantities import ZERO
from transport.refusals import Forbidden, Problem, Refusal, refuse_if_any
from transport.tables import MOST_DK_A_DAY
from transport.tariffs.queries import tariff_book

# A form filled in with the present time is a little old when it arrives.
GRACE = timedelta(minutes=15)
ADJUSTED = "Set by staff."
IDLE = "It has no gas flowing, and may take none while service with a higher priority is cut."
IDLE_NO_LONGER = "No service with a higher priority is cut any more."

Adjustments = Mapping[str, Decimal | None]  # by agreement number: dk a day allowed, or None to leave it out


@dataclass(frozen=True, slots=True)
class Shortfall:
    """What staff enter to start an order."""

    shortfall_dk: Decimal
    points: Sequence[str] = ()
    state: str = ""
    from_at: datetime | None = None  # None: at once
    until_at: datetime | None = None  # None: until further notice
    drill: bool = False
    cause: str = ""
    name: str = ""


@dataclass(frozen=True, slots=True)
class Line:
    candidate: Candidate
    planned_dk: Decimal | None  # the allowance by the tariff's order alone
    allowed_dk: Decimal | None  # None: no limit
    why: str = ""

    @property
    def changes(self) -> bool:
        return self.allowed_dk != self.candidate.limit_dk

    @property
    def cut_dk(self) -> Decimal:
        """By this step."""
        flowing = self.candidate.standing.flowing_dk
        return ZERO if self.allowed_dk is None else max(ZERO, flowing - self.allowed_dk)


@dataclass(frozen=True, slots=True)
class Plan:
    lines: Sequence[Line]
    shortfall_dk: Decimal
    unmet_dk: Decimal
    from_at: datetime | None = None
    adjustments: Adjustments = field(default_factory=dict)
    basis: str = ""  # the orders that there were
    gives_way_to: OrderVersion | None = None  # a step that was given already, for a later time

    @property
    def changed(self) -> list[Line]:
        return [line for line in self.lines if line.changes]

    @property
    def digest(self) -> str:
        """Sent back with the order, so that staff issue the plan that they saw, and only once."""
        limits = [(line.candidate.agreement.pk, str(line.allowed_dk)) for line in self.changed]
        return sha256(repr((self.basis, limits)).encode()).hexdigest()[:24]


def plan_gas_day(actor: Actor, point: str, gas_day: date, shortfall_dk: Decimal) -> Plan:
    _require_staff(actor)
    refuse_if_any([*check_dk(shortfall_dk, "shortfall_dk"), *check_day(gas_day, "gas_day", None)])
    found = candidates(scope_of([point], "", "receipt_point"), gas_day)
    lines, unmet = _cutting(found, shortfall_dk, {})
    return Plan([line for line in lines if line.why != IDLE], shortfall_dk, unmet)


def plan_order(actor: Actor, at: datetime, wanted: Shortfall, adjustments: Adjustments | None = None) -> Plan:
    _require_staff(actor)
    refuse_if_any(list(check_dk(wanted.shortfall_dk, "shortfall_dk")))
    if not wanted.shortfall_dk:
        raise Refusal("Enter a shortfall above 0.", field="shortfall_dk")
    from_at = _not_past(at, wanted.from_at)
    if wanted.until_at and wanted.until_at <= from_at:
        raise Refusal("The order must end after it begins.", field="until_at")
    found = candidates(scope_of(wanted.points, wanted.state), from_at)
    adjusted = checked_adjustments(adjustments or {}, found)
    lines, unmet = _cutting(found, wanted.shortfall_dk, adjusted)
    return Plan(
        lines, wanted.shortfall_dk, unmet, from_at, adjusted, f"{Order.objects.count()} {wanted.drill}"
    )


def plan_deepening(
    actor: Actor,
    at: datetime,
    order: Order,
    shortfall_dk: Decimal,
    from_at: datetime | None = None,
    adjustments: Adjustments | None = None,
) -> Plan:
    """`shortfall_dk` is the whole shortfall now, with what the order has cut already."""
    _require_staff(actor)
    refuse_if_any(list(check_dk(shortfall_dk, "shortfall_dk")))
    from_at = step_time(at, order, from_at)
    taken = cut_so_far(order, from_at)
    if shortfall_dk <= taken:
        message = f"The order cuts {taken:,.1f} dk a day already. Enter more than that, or restore service."
        raise Refusal(message, field="shortfall_dk")
    found = candidates(order_scope(order), from_at, order)
    adjusted = checked_adjustments(adjustments or {}, found)
    lines, unmet = _cutting(found, shortfall_dk - taken, adjusted)
    basis = f"{order.pk}.{order.version}"
    return Plan(lines, shortfall_dk, unmet, from_at, adjusted, basis, next_step(order, from_at))


def plan_restoring(
    actor: Actor, at: datetime, order: Order, shortfall_dk: Decimal, from_at: datetime | None = None
) -> Plan:
    """`shortfall_dk` is the shortfall that remains. With 0, everyone is restored and the order ends."""
    _require_staff(actor)
    refuse_if_any(list(check_dk(shortfall_dk, "shortfall_dk")))
    from_at = step_time(at, order, from_at)
    basis = f"{order.pk}.{order.version}"
    if not shortfall_dk:
        if from_at <= order.from_at:
            raise Refusal("The order has not begun by then. Cancel it instead.", field="from_at")
        held = still_held(order, from_at)
        return Plan(
            [Line(one, None, None, "The shortfall is over.") for one in held], ZERO, ZERO, from_at, {}, basis
        )
    held = [_held(row) for row in own_limits(order, from_at).values()]
    taken = sum((one.standing.cut_dk for one in held), ZERO)
    if shortfall_dk >= taken:
        message = f"The order cuts {taken:,.1f} dk a day. Enter less than that to give gas back."
        raise Refusal(message, field="shortfall_dk")
    shares = _by_agreement(give_back((one.standing for one in held), taken - shortfall_dk))
    restored = {one.agreement.number: sum(share.dk for share in shares[one.agreement.number]) for one in held}
    still_cut = {
        Rank(standing.priority, standing.rate)
        for standing in (one.standing for one in held)
        if standing.cut_dk - standing.imbalance_cut_dk > restored[standing.agreement]
    }
    lines = []
    for one in sorted(held, key=lambda one: (one.standing.priority, one.agreement.number)):
        if not (one.standing.flowing_dk or one.standing.cut_dk or outranked(one.standing, still_cut)):
            lines.append(Line(one, None, None, IDLE_NO_LONGER))
            continue
        own = shares[one.agreement.number]
        back = restored[one.agreement.number]
        allowed = None if back and back == one.standing.cut_dk else one.standing.flowing_dk + back
        lines.append(Line(one, allowed, allowed, " ".join(map(explain, own))))
    return Plan(lines, shortfall_dk, ZERO, from_at, {}, basis, next_step(order, from_at))


def cut_so_far(order: Order, at: datetime) -> Decimal:
    return sum((standing_under(row).cut_dk for row in own_limits(order, at).values()), ZERO)


def still_held(order: Order, at: datetime) -> list[Candidate]:
    """Everyone whom the order limits at that instant or later."""
    rows = order.restrictions.filter(not_over(at)).select_related("agreement__customer").order_by("-from_at")
    held = {row.agreement_id: _held(row) for row in rows}
    return sorted(held.values(), key=lambda one: (one.standing.priority, one.agreement.number))


def step_time(at: datetime, order: Order, from_at: datetime | None) -> datetime:
    require_live(order, at)
    from_at = max(_not_past(at, from_at), order.from_at)
    if order.until_at and from_at >= order.until_at:
        raise Refusal("The order has ended by then. Extend it first.", field="from_at")
    return from_at


def require_live(order: Order, at: datetime) -> None:
    if not order.live_at(at):
        raise Refusal(f"{order} is over. Plan a new order.", code="over")


def scope_of(points: Sequence[str], state: str, field: str = "points") -> Scope:
    if bool(points) == bool(state):
        raise Refusal(
            "Choose receipt points or a state, not both." if state else "Say where gas is short.", field=field
        )
    known = points_named(name.strip() for name in points)
    if missing := [name for name in points if name.strip().lower() not in known]:
        raise Refusal(f"There is no receipt point {missing[0]}.", field=field)
    if state and state.upper() not in curtailable_states():
        raise Refusal(f"No interruptible tariff is filed in {state}.", field="state")
    return Scope([point.pk for point in known.values()], state.upper())


def order_scope(order: Order) -> Scope:
    named = set(order.restrictions.values_list("agreement", flat=True))
    return Scope(list(order.points.values_list("pk", flat=True)), order.state, named)


def curtailable_states() -> list[str]:
    return sorted({version.state for version in tariff_book() if version.curtailment})


def check_dk(dk: Decimal | None, field: str, index: int | None = None) -> Iterable[Problem]:
    return check_number(dk, field, index, least=0, most=int(MOST_DK_A_DAY), places=1)


def checked_adjustments(adjustments: Adjustments, found: Sequence[Candidate]) -> Adjustments:
    """With each number as it is stored."""
    numbers = {one.agreement.number.lower(): one.agreement.number for one in found}
    problems = [problem for dk in adjustments.values() for problem in check_dk(dk, "allowed_dk")]
    problems += [
        Problem(f"{number} is not an interruptible agreement that this order can reach.", "agreement")
        for number in adjustments
        if number.lower() not in numbers
    ]
    refuse_if_any(problems)
    return {numbers[number.lower()]: dk for number, dk in adjustments.items()}


def _cutting(found: Sequence[Candidate], dk: Decimal, adjusted: Adjustments) -> tuple[list[Line], Decimal]:
    """What staff set stands, and the others share the rest in the tariff's order."""
    planned = {line.candidate.agreement.pk: line.allowed_dk for line in _in_turn(found, dk)[0]}
    lines = []
    for one in found:
        if (number := one.agreement.number) in adjusted:
            allowed = one.limit_dk if adjusted[number] is None else adjusted[number]
            lines.append(Line(one, planned[one.agreement.pk], allowed, ADJUSTED))
    others = [one for one in found if one.agreement.number not in adjusted]
    rest = max(ZERO, dk - sum(line.cut_dk for line in lines))
    shared, unmet = _in_turn(others, rest)
    lines += [replace(line, planned_dk=planned[line.candidate.agreement.pk]) for line in shared]
    return sorted(lines, key=_in_cutting_order), unmet


def _in_turn(found: Sequence[Candidate], dk: Decimal) -> tuple[list[Line], Decimal]:
    """By the tariff's order alone. A plant that is idle today must not start up ahead of its turn."""
    shares, unmet = cut((one.standing for one in found), dk)
    own_shares, cut_ranks = _by_agreement(shares), {share.rank for share in shares}
    lines = []
    for one in found:
        standing, allowed, why = one.standing, one.limit_dk, ""
        if own := own_shares[standing.agreement]:
            allowed, why = standing.flowing_dk - sum(share.dk for share in own), " ".join(map(explain, own))
        elif allowed is None and not standing.flowing_dk and outranked(standing, cut_ranks):
            allowed, why = ZERO, IDLE
        lines.append(Line(one, allowed, allowed, why))
    return lines, unmet


def _in_cutting_order(line: Line) -> tuple[bool, int, Decimal, str]:
    standing = line.candidate.standing
    return not line.why, -standing.priority, standing.rate or ZERO, standing.agreement


def _by_agreement(shares: Iterable[Share]) -> dict[str, list[Share]]:
    grouped = defaultdict(list)
    for share in shares:
        grouped[share.agreement].append(share)
    return grouped


def _held(row: Restriction) -> Candidate:
    return Candidate(row.agreement, standing_under(row), row.first_day, limit_dk=row.allowed_dk)


def _not_past(at: datetime, from_at: datetime | None) -> datetime:
    if from_at and from_at < at - GRACE:
        message = "That time has passed, and nobody can be told in time. Leave it blank to start at once."
        raise Refusal(message, field="from_at")
    return max(at, from_at or at)


def _require_staff(actor: Actor) -> None:
    if not actor.is_staff:
        raise Forbidden
