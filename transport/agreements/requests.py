"""A customer asks for transportation service, and staff approve it into an agreement or decline it."""

from datetime import date, datetime
from decimal import Decimal

from django.db import transaction
from django.db.models import F, QuerySet

from transport.actors import STAFF, Actor, Role
from transport.agreements.models import Agreement, ServiceRequest
from transport.agreements.operations import create_agreement
from transport.agreements.rules import AgreementRow, daily_dk_problems
from transport.audit.operations import Event, audit
from transport.notices.operations import Message, notify
from transport.parties.rules import name_problems
from transport.refusals import NotFound, Problem, Refusal, refuse_if_any
from transport.tariffs.queries import tariff_book
from transport.tariffs.rules import eligibility_warnings


def visible_requests(actor: Actor) -> QuerySet[ServiceRequest]:
    requests = ServiceRequest.objects.select_related("customer", "agreement")
    requests = requests.order_by(F("decided_at").desc(nulls_first=True), "id")
    if actor.is_staff:
        return requests
    return requests.filter(customer=actor.organization_id) if actor.role == Role.CUSTOMER else requests.none()


def request_warnings(request: ServiceRequest) -> list[str]:
    version = tariff_book().nearest(request.tariff_id, request.start)
    return eligibility_warnings(version, yearly_dk=request.yearly_dk, community=request.community)


@transaction.atomic
def request_service(
    actor: Actor,
    at: datetime,
    *,
    tariff: str,
    start: date,
    premises: str,
    max_daily_dk: Decimal,
    yearly_dk: Decimal,
    community: str = "",
    firm_daily_dk: Decimal | None = None,
    agent: str = "",
    note: str = "",
) -> ServiceRequest:
    actor.require(Role.CUSTOMER)
    assert actor.organization_id
    problems = [
        *daily_dk_problems(max_daily_dk, "max_daily_dk"),
        *daily_dk_problems(firm_daily_dk, "firm_daily_dk"),
    ]
    for field, name in (("premises", premises), ("community", community), ("agent", agent)):
        problems += name_problems(name, field)
    version = tariff_book().version(tariff, start)
    if version is None or not version.is_transportation:
        problems.append(Problem(f"{tariff} offers no transportation service on {start}.", "tariff"))
    elif start <= version.gas_clock.day_of(at):
        problems.append(Problem("Choose a gas day that has not begun.", "start"))
    for field, dk in (("max_daily_dk", max_daily_dk), ("yearly_dk", yearly_dk)):
        if dk <= 0:
            problems.append(Problem("Give a quantity above 0.", field))
    refuse_if_any(problems)
    request = ServiceRequest.objects.create(
        customer_id=actor.organization_id,
        tariff_id=tariff,
        start=start,
        premises=premises,
        community=community,
        max_daily_dk=max_daily_dk,
        yearly_dk=yearly_dk,
        firm_daily_dk=firm_daily_dk,
        agent=agent,
        note=note,
        requested_at=at,
        requested_by=actor.label,
    )
    summary = f"{request.customer.name} requests {tariff} service at {premises} from {start}"
    audit(actor, at, Event("service.requested", summary, organization_id=request.customer_id))
    link = f"/service-requests/{request.pk}/"
    notify(at, Message("service.requested", summary, f"{summary}.", link=link, roles=[Role.GAS_SUPPLY]))
    return request


@transaction.atomic
def approve_request(
    actor: Actor, at: datetime, request_id: int, row: AgreementRow
) -> tuple[Agreement, list[Problem]]:
    request = _undecided(actor, request_id)
    if row.customer.lower() != request.customer.name.lower():
        raise Refusal(f"This request is from {request.customer.name}.", field="customer")
    request.agreement, warnings = create_agreement(actor, at, row)
    _decide(actor, at, request, f"approved as agreement {row.agreement}, from {row.start}")
    return request.agreement, warnings


@transaction.atomic
def decline_request(actor: Actor, at: datetime, request_id: int, reason: str) -> None:
    request = _undecided(actor, request_id)
    if not reason.strip():
        raise Refusal("Give the customer a reason.", field="reason")
    request.reason = reason
    _decide(actor, at, request, "declined")


def _undecided(actor: Actor, request_id: int) -> ServiceRequest:
    actor.require(*STAFF)
    request = ServiceRequest.objects.select_for_update().filter(pk=request_id).first()
    if request is None:
        raise NotFound
    if request.decided_at:
        raise Refusal(f"{request.decided_by} has already decided this request.")
    return request


def _decide(actor: Actor, at: datetime, request: ServiceRequest, result: str) -> None:
    request.decided_at, request.decided_by = at, actor.label
    request.save()
    summary = f"The request for service at {request.premises} is {result}"
    audit(actor, at, Event("service.decided", summary, organization_id=request.customer_id))
    body, link = f"{summary}. {request.reason}".strip(), f"/service-requests/{request.pk}/"
    notify(
        at,
        Message(
            "service.decided",
            summary,
            body,
            link=link,
            organization_ids=[request.customer_id],
            roles=[Role.CUSTOMER],
        ),
    )
