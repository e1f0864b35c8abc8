"""A drill, last January's cold snap with its penalty, and an order that is in force at each visit."""

from collections.abc import Iterator
from dataclasses import replace
from datetime import date, datetime, timedelta
from decimal import Decimal
from functools import partial

from portal.demo import cast
from portal.demo.cast import gate
from portal.demo.scenes.metering import DEFIANT
from portal.demo.scenes.nominations import quantity
from portal.demo.story import Beat, Step, business, gas_supply, on
from transport.curtailments.findings import set_pipeline_penalty
from transport.curtailments.models import Order, OrderNotice
from transport.curtailments.operations import issue_order
from transport.curtailments.planning import Shortfall
from transport.gas_day import CENTRAL, DAY, HOUR
from transport.notices.acknowledging import acknowledge, log_call
from transport.notices.models import CallOutcome
from transport.notices.sending import send_due

MINUTE = timedelta(minutes=1)
COLD = "Extreme cold: the pipeline has limited deliveries at the gate"
REPAIR = "A compressor upstream is out for repair"


def beats(step: Step) -> Iterator[Beat]:
    yield from _order(step.month(-3) + 20 * DAY, 1, "The yearly test of contacts", None, drill=True)
    cold = cold_snap(step)
    yield from _order(cold, 2, COLD, None)
    yield Beat(on(cold + 9 * DAY, 14), partial(pass_on_penalty, cold))
    for visit in step.visits:
        day = CENTRAL.day_of(visit - HOUR)  # so that it has an hour's reads to show
        yield from _order(day, 3, COLD if day.month in (12, 1, 2) else REPAIR, DEFIANT.customer)


def cold_snap(step: Step) -> date:
    """In the one January that has been issued."""
    return next(step.month(count) for count in range(-13, -1) if step.month(count).month == 1) + 19 * DAY


def _order(first: date, days: int, cause: str, silent: str | None, drill: bool = False) -> Iterator[Beat]:
    from_at, until_at = CENTRAL.start(first), CENTRAL.start(first + days * DAY)
    wanted = Shortfall(Decimal(0), [gate(cast.DICKINSON)], "", from_at, until_at, drill, cause)
    issued_at = from_at - 100 * MINUTE
    yield Beat(issued_at, partial(issue, wanted))
    for count, site in enumerate(site for site in cast.SITES if site.community == cast.DICKINSON):
        if site.customer != silent:
            yield Beat(issued_at + (2 + 2 * count) * MINUTE, partial(answer, site.customer, from_at))
    for minutes in (0, 10, 20, 30):
        yield Beat(issued_at + minutes * MINUTE, send_notices)
    if silent:
        yield Beat(issued_at + 38 * MINUTE, partial(call_in_vain, silent, from_at))


def issue(wanted: Shortfall, step: Step, at: datetime) -> None:
    """Enough to stop those who pay a negotiated rate, and to cut the rest by a third."""
    day = CENTRAL.day_of(wanted.from_at or at)
    stopped = quantity(cast.ETHANOL, day, step) + quantity(cast.BRICK, day, step)
    rest = quantity(cast.FEED, day, step) + quantity(cast.PACKING, day, step)
    issue_order(gas_supply(), at, replace(wanted, shortfall_dk=Decimal(round(stopped + rest / 3, -1) // 1)))


def send_notices(step: Step, at: datetime) -> None:
    send_due(lambda: at)


def _unanswered(customer: str, from_at: datetime) -> list[int]:
    notices = OrderNotice.objects.filter(
        version__order__from_at=from_at, notice__answerer__name=customer, notice__acknowledgement=None
    )
    return list(notices.values_list("notice", flat=True))


def answer(customer: str, from_at: datetime, step: Step, at: datetime) -> None:
    for pk in _unanswered(customer, from_at):
        acknowledge(business(customer), at, pk)


def call_in_vain(customer: str, from_at: datetime, step: Step, at: datetime) -> None:
    for pk in _unanswered(customer, from_at):
        log_call(gas_supply(), at, pk, "Control room", CallOutcome.MESSAGE, "Asked them to call back.")


def pass_on_penalty(first: date, step: Step, at: datetime) -> None:
    for order in Order.objects.filter(from_at=CENTRAL.start(first)):
        set_pipeline_penalty(gas_supply(), at, order.pk, DEFIANT.number, Decimal("4200.00"))
