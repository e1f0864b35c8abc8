"""Works out the cuts at a receipt point again whenever anything that they depend on changes."""

from collections import defaultdict
from collections.abc import Collection
from datetime import date, datetime

from transport.agreements.models import Agreement, Terms
from transport.agreements.queries import on_day, overlapping, terms_during
from transport.changes.operations import mark_changed
from transport.gas_day import Span
from transport.nominations.models import Allocation, Confirmation, Cut
from transport.nominations.points import Service, services
from transport.nominations.queries import Schedules, in_service_by_day
from transport.nominations.rules import covering, enclosing, in_dk
from transport.nominations.shares import Limit, Method, Quantities, Sharing, cuts_at_point
from transport.notices.operations import Message, notify
from transport.quantities import plain
from transport.tables import IN_FORCE, lock
from transport.tariffs.queries import tariff_book

PointDay = tuple[int, date]


def lock_points(points: Collection[int], span: Span) -> None:
    """Waits for nominations in progress at these points, which might otherwise miss a new confirmation."""
    there = terms_during(span).filter(receipt_point__in=points).values("agreement")
    list(
        Agreement.objects.filter(pk__in=there).order_by("pk").select_for_update(no_key=True).values_list("pk")
    )
    _lock_cuts(points)


def _lock_cuts(points: Collection[int]) -> None:
    for point in sorted(points):
        lock(f"cuts-{point}")


def share_again(at: datetime, point_days: Collection[PointDay]) -> list[Cut]:
    """Stores the cuts that differ from those in force, tells those concerned, and returns the new ones."""
    if not point_days:
        return []
    points = {point for point, _ in point_days}
    _lock_cuts(points)
    span = enclosing(Span(day, day) for _, day in point_days)
    there = services(tariff_book(), Terms.objects.filter(receipt_point__in=points), span)
    ids = {service.agreement_id for service in there}
    nominated = in_service_by_day(ids, span)
    due = _cuts_due(at, point_days, there, nominated, span)
    stored = Cut.objects.filter(IN_FORCE, agreement__in=ids, gas_day__range=(span.first, span.last))
    in_force = {(cut.agreement_id, cut.gas_day): cut for cut in stored}
    ended, fresh, messages = [], [], []
    for service in there:
        for day in service.span:
            key = service.agreement_id, day
            was, now = in_force.get(key), due.get(key)
            if (service.point.id, day) not in point_days or _figures(was) == _figures(now):
                continue
            ended += [was] if was else []
            fresh += [now] if now else []
            if now:
                messages.append(_cut_message(service, now))
            elif was and (whole := nominated[key[0]].get(day)) and whole.confirmed > was.confirmed_dk:
                subject = f"{service.number} is confirmed in full for {day}: {in_dk(whole.nominated)}"
                body = f"The earlier cut to {in_dk(was.confirmed_dk)} no longer applies."
                messages.append(_message(service, day, "nomination.restored", subject, body, {}))
    Cut.objects.filter(pk__in=[cut.pk for cut in ended]).update(superseded_at=at)
    Cut.objects.bulk_create(fresh, batch_size=2000)
    changed = covering((cut.agreement_id, Span(cut.gas_day, cut.gas_day)) for cut in [*ended, *fresh])
    mark_changed(at, "The pipeline's confirmation changed", changed)
    notify(at, messages)
    return fresh


def _cuts_due(
    at: datetime, point_days: Collection[PointDay], there: list[Service], nominated: Schedules, span: Span
) -> dict[tuple[int, date], Cut]:
    wanted: dict[PointDay, dict[int, Quantities]] = defaultdict(lambda: defaultdict(dict))
    for service in there:
        for day, schedule in nominated[service.agreement_id].items():
            if day in service.span and (service.point.id, day) in point_days:
                wanted[service.point.id, day][service.shipper_on(day).id][service.number] = schedule.confirmed
    limits = _limits({point for point, _ in point_days}, span)
    names = {service.point.id: service.point.name for service in there}
    ids = {service.number: service.agreement_id for service in there}
    due = {}
    for (point, day), by_shipper in wanted.items():
        confirmed = {shipper: limit for shipper, limit in limits[point, day].items() if shipper}
        for number, cut in cuts_at_point(
            names[point], by_shipper, confirmed, limits[point, day].get(None)
        ).items():
            due[ids[number], day] = Cut(
                agreement_id=ids[number],
                gas_day=day,
                nominated_dk=nominated[ids[number]][day].nominated,
                confirmed_dk=cut.dk,
                reason=cut.reason,
                recorded_at=at,
            )
    return due


def _limits(points: Collection[int], span: Span) -> dict[PointDay, dict[int | None, Limit]]:
    on_file = defaultdict(list)
    allocations = Allocation.objects.filter(IN_FORCE, overlapping(span), receipt_point__in=points)
    for allocation in allocations.prefetch_related("shares__agreement"):
        on_file[allocation.receipt_point_id, allocation.shipper_id].append(allocation)
    limits: dict[PointDay, dict[int | None, Limit]] = defaultdict(dict)
    for row in confirmations_during(points, span):
        sharing = Sharing()
        if agreed := on_day(on_file[row.receipt_point_id, row.shipper_id or 0], row.gas_day):
            values = {share.agreement.number: share.value for share in agreed.shares.all()}
            sharing = Sharing(Method(agreed.method), values)
        limits[row.receipt_point_id, row.gas_day][row.shipper_id] = Limit(row.dk, row.reason, sharing)
    return limits


def confirmations_during(points: Collection[int], span: Span) -> list[Confirmation]:
    days = (span.first, span.last)
    return list(Confirmation.objects.filter(IN_FORCE, receipt_point__in=points, gas_day__range=days))


def _figures(cut: Cut | None) -> tuple[object, ...] | None:
    return (cut.nominated_dk, cut.confirmed_dk, cut.reason) if cut else None


def _cut_message(service: Service, cut: Cut) -> Message:
    subject = f"{service.number} is cut to {in_dk(cut.confirmed_dk)} for {cut.gas_day}"
    body = (
        f"{service.number} ({service.customer.name}) nominated {in_dk(cut.nominated_dk)} for gas day "
        f"{cut.gas_day}, and {in_dk(cut.confirmed_dk)} is confirmed.\n\n{cut.reason}"
    )
    data = {"nominated_dk": plain(cut.nominated_dk), "confirmed_dk": plain(cut.confirmed_dk)}
    return _message(service, cut.gas_day, "nomination.cut", subject, body, data)


def _message(
    service: Service, day: date, kind: str, subject: str, body: str, data: dict[str, str]
) -> Message:
    return Message(
        kind,
        subject,
        body,
        link=f"/nominations/days/{service.agreement_id}/{day}/",
        organization_ids={party.id for party in [service.customer, *service.marketers_on(day)]},
        agreement_id=service.agreement_id,
        data={"agreement": service.number, "gas_day": str(day), **data},
    )
