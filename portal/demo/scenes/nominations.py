"""Schedulers keep a week ahead. One forgets, some rely on standing nominations, and the pipeline cuts."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import date, datetime, timedelta
from decimal import Decimal
from functools import partial

from portal.demo import cast
from portal.demo.cast import TRANSPORTED, Site, gate
from portal.demo.scenes.suggestions import is_automatic
from portal.demo.story import Beat, Step, agreement_id, business, gas_supply, on, record_rest
from portal.demo.world import expected_use, figure, wobble
from transport.agreements.models import Terms
from transport.gas_day import CENTRAL, DAY, Span, month_of
from transport.nominations.confirmations import ConfirmationRow, record_confirmations
from transport.nominations.deadlines import Calendar
from transport.nominations.exception_requests import ask_for_exception
from transport.nominations.operations import submit_nominations
from transport.nominations.points import services
from transport.nominations.queries import nominated_by_day
from transport.nominations.receipts import ReceiptRow, record_receipts
from transport.nominations.rules import Request
from transport.tariffs.queries import tariff_book

AHEAD = 7  # days
STANDING_DAYS = 28
LAST_MINUTE, STANDING = cast.LAUNDRY, cast.REFINERY
STEADY = {cast.AGENT: cast.POTATO, cast.SHIPPER: cast.MALTING}  # on standing nominations from the first start


def beats(step: Step) -> Iterator[Beat]:
    routine = [site for site in TRANSPORTED if site not in (LAST_MINUTE, STANDING)]
    days = step.days(after=AHEAD + 1)
    # A step of a month sends its days together, when the first of them is due.
    if due := [day for day in days if step.holds(on(day - AHEAD * DAY, 10, 12))]:
        yield Beat(on(due[0] - AHEAD * DAY, 10, 12), partial(nominate, routine, due))
    forgotten = [CENTRAL.day_of(_asked_at(visit)) for visit in step.visits]
    if due := [day for day in days if step.holds(_last_minute(day)) and day not in forgotten]:
        yield Beat(_last_minute(due[0]), partial(nominate, [LAST_MINUTE], due))
    for day in days:
        if day == step.first_day or (day - step.opening_day).days % STANDING_DAYS == 5:
            yield Beat(on(day - DAY, 9, 40), partial(renew_standing, day))
        if day > step.opening_day and (day - step.opening_day).days % STANDING_DAYS == 1:
            yield Beat(on(day - 2 * DAY, 9, 45), partial(stand_steady_sites, day))
    for visit in step.visits:
        yield Beat(_asked_at(visit), ask_to_nominate_late)
        yield Beat(on(CENTRAL.day_of(visit) - DAY, 16, 10), partial(confirm_less, CENTRAL.day_of(visit)))
    short_day = step.month(-1) + 8 * DAY
    yield Beat(on(short_day + DAY, 13), partial(report_short_receipt, short_day))


def _asked_at(visit: datetime) -> datetime:
    return visit - timedelta(minutes=35)


def _last_minute(day: date) -> datetime:
    return on(Calendar().business_days_before(day, 1), 11, 29)


def quantity(site: Site, day: date, step: Step) -> Decimal:
    """Lately each site keeps to its own tier. Earlier months were mostly better."""
    month = month_of(day)
    lean = site.lean if month >= step.month(-1) else 0.3 * site.lean + 3 * wobble(site.number, month)
    return figure((expected_use(site, day) - (site.firm_dk or 0)) * (1 + lean / 100), 0)


def nominate(sites: list[Site], days: list[date], step: Step, at: datetime) -> None:
    """Whoever serves each day sends it, unless somebody has already."""
    span, by_number = Span(days[0], days[-1]), {site.number: site for site in sites}
    served = services(tariff_book(), Terms.objects.filter(agreement__number__in=by_number), span)
    nominated = nominated_by_day({service.agreement_id for service in served}, span)
    batches = defaultdict(list)
    for service in served:
        site, done = by_number[service.number], nominated[service.agreement_id]
        for day in days:
            if day in service.span and day not in done and not is_automatic(site, day, step):
                request = Request(service.number, day, day, quantity(site, day, step))
                batches[service.shipper_on(day).name].append(request)
    for name in sorted(batches.keys() & {cast.AGENT, cast.RIVAL_AGENT, cast.SHIPPER}):
        actor = business(name, "api" if name == cast.SHIPPER else "page")
        record_rest(partial(submit_nominations, actor, at), batches[name], step)


def renew_standing(begin: date, step: Step, at: datetime) -> None:
    """One of them always ends four days after the first start."""
    span = Span(begin, begin + ((step.opening_day - begin).days + 4) % STANDING_DAYS * DAY)
    pk = agreement_id(STANDING)
    if not nominated_by_day([pk], span)[pk]:
        dk = figure(sum(expected_use(STANDING, day) for day in span) / span.days, 0)
        submit_nominations(business(STANDING.customer), at, [Request(STANDING.number, begin, span.last, dk)])


def stand_steady_sites(begin: date, step: Step, at: datetime) -> None:
    span = Span(begin, begin + (STANDING_DAYS - 1) * DAY)
    for name, site in STEADY.items():
        dk = round(sum(quantity(site, day, step) for day in span) / Decimal(span.days))
        request = Request(site.number, begin, span.last, Decimal(dk))
        record_rest(partial(submit_nominations, business(name), at), [request], step)


def ask_to_nominate_late(step: Step, at: datetime) -> None:
    day = CENTRAL.day_of(at)
    request = Request(LAST_MINUTE.number, day, day, quantity(LAST_MINUTE, day, step))
    reason = "We missed the deadline. The gas is bought, and the pipeline will take a late nomination."
    ask_for_exception(business(cast.AGENT), at, request, reason)


def confirm_less(day: date, step: Step, at: datetime) -> None:
    dk = round(quantity(cast.CEMENT, day, step) * Decimal("0.85"))
    reason = "Supply was short at the upstream interconnect"
    row = ConfirmationRow(gate(cast.CEMENT.community), day, Decimal(dk), cast.SHIPPER, reason)
    record_confirmations(gas_supply(), at, [row])


def report_short_receipt(day: date, step: Step, at: datetime) -> None:
    """One shipper's gas comes up short, and another's never arrives."""
    rows = [
        ReceiptRow(cast.PASTA.number, day, quantity(cast.PASTA, day, step) - 60),
        ReceiptRow(cast.CREAMERY.number, day, Decimal(0)),
        ReceiptRow(cast.POTATO.number, day, Decimal(0)),
    ]
    record_receipts(gas_supply(), at, rows)
