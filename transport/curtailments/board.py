"""The live board: who has been reached, and who is still burning."""

from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta
from decimal import Decimal

from django.db.models import TextChoices

from transport.actors import Actor
from transport.agreements.access import visible_spans
from transport.agreements.models import Agreement
from transport.agreements.queries import nearest_terms
from transport.curtailments.limits import Window, for_hour
from transport.curtailments.models import Order, OrderNotice, Restriction
from transport.curtailments.options import FRESH_MINUTES
from transport.curtailments.orders import visible_restrictions
from transport.gas_day import CENTRAL, HOUR, GasClock
from transport.metering.queries import use_by_hour
from transport.notices.models import Notice
from transport.notices.queries import Reach, reach_by_notice
from transport.options.queries import option
from transport.quantities import ZERO, round_dk
from transport.tables import IN_FORCE
from transport.tariffs.queries import tariff_book


class Status(TextChoices):
    """The most pressing first."""

    OVER = "over", "Over the limit"
    UNKNOWN = "unknown", "Unknown"
    SHUT_OFF = "shut-off", "Shut off"
    WITHIN = "within", "Within the limit"
    COMING = "coming", "Not begun"
    RESTORED = "restored", "Restored"


@dataclass(frozen=True, slots=True)
class BoardRow:
    agreement: Agreement
    clock: GasClock
    firm_dk: Decimal
    restrictions: Sequence[Restriction]  # in order of time
    current: Restriction | None  # the one that holds now, or else the next
    status: Status
    burn_dk: Decimal | None  # the latest fresh hour as a rate a day, less firm gas
    read_until: datetime | None
    notice: Notice | None  # the customer's latest
    reach: Reach | None

    @property
    def relief_dk(self) -> Decimal | None:
        """Against what was scheduled. Negative where the site burns more than that."""
        if self.current is None or self.current.scheduled_dk is None or self.status == Status.COMING:
            return None
        if self.status == Status.SHUT_OFF:
            return self.current.scheduled_dk
        if self.burn_dk is None or self.status == Status.UNKNOWN:
            return None
        return self.current.scheduled_dk - self.burn_dk


def board(actor: Actor, at: datetime, order: Order, only: int | None = None) -> list[BoardRow]:
    """The rows that the actor may see, the most pressing first. `only` is one agreement's id."""
    rows = visible_restrictions(actor, at).filter(IN_FORCE, order=order).select_related("agreement__customer")
    held = defaultdict(list)
    for row in (rows if only is None else rows.filter(agreement=only)).order_by("from_at"):
        held[row.agreement_id].append(row)
    book, today = tariff_book(), CENTRAL.day_of(at)
    terms = nearest_terms(held, CENTRAL.day_of(min(max(at, order.from_at), order.until_at or at)))
    served = [pk for pk, spans in visible_spans(actor, held).items() if any(today in span for span in spans)]
    fresh = at - timedelta(minutes=option(FRESH_MINUTES)) - HOUR
    hours = use_by_hour(served, fresh, at) if order.live_at(at) else {}
    notices = _latest_notices(order, served)
    reach = reach_by_notice([notice.pk for notice in notices.values()], at)
    valves = order.shut_offs.filter(agreement__in=served).order_by("at", "pk")
    shut_since = {entry.agreement_id: None if entry.reopened else entry.at for entry in valves}
    found = []
    for pk, own in held.items():
        clock, firm = book.clock(own[0].agreement.tariff_id), terms[pk].firm_daily_dk or ZERO
        ahead = [row for row in own if row.until_at is None or row.until_at > at]
        current = min(ahead, key=lambda row: (max(row.from_at, at), row.allowed_dk), default=None)
        hour, burn = _latest_burn(hours.get(pk, {}) if current else {}, firm, clock)
        status = status_of([row.window(order.name) for row in own], at, hour, burn)
        # Gas that still flows after the valve was closed is the more pressing news.
        if (shut_at := shut_since.get(pk)) and not (status == Status.OVER and hour and hour >= shut_at):
            status = Status.SHUT_OFF
        notice = notices.get(pk)
        found.append(
            BoardRow(
                agreement=own[0].agreement,
                clock=clock,
                firm_dk=firm,
                restrictions=own,
                current=current,
                status=status,
                burn_dk=burn,
                read_until=hour and hour + HOUR,
                notice=notice,
                reach=reach[notice.pk] if notice else None,
            )
        )
    pressing = list(Status)
    return sorted(found, key=lambda row: (pressing.index(row.status), row.agreement.number))


def status_of(windows: Sequence[Window], at: datetime, hour: datetime | None, burn: Decimal | None) -> Status:
    """Only a whole hour under the present limit can show that a site keeps it."""
    holding = [window.allowed_dk for window in windows if window.holds_at(at)]
    if not holding:
        return Status.COMING if any(window.from_at > at for window in windows) else Status.RESTORED
    then = for_hour(windows, hour) if hour else None
    if then is None or burn is None:
        return Status.UNKNOWN
    if burn <= min(holding):
        return Status.WITHIN
    return Status.OVER if burn > then.allowed_dk else Status.UNKNOWN


def _latest_burn(
    hours: Mapping[datetime, Decimal], firm_dk: Decimal, clock: GasClock
) -> tuple[datetime | None, Decimal | None]:
    if not hours:
        return None, None
    hour = max(hours)
    return hour, max(ZERO, round_dk(hours[hour] * clock.hours(clock.day_of(hour))) - firm_dk)


def _latest_notices(order: Order, agreement_ids: Collection[int]) -> dict[int | None, Notice]:
    """The last that asked for an answer, so that the board still shows it once service is restored."""
    rows = OrderNotice.objects.filter(version__order=order, agreement__in=agreement_ids)
    asked = rows.filter(notice__answerer__isnull=False).select_related("notice__acknowledgement")
    return {row.agreement_id: row.notice for row in asked.order_by("pk")}
