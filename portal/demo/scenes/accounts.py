"""The utility opens its books. Later a rate is negotiated, agents change, and a customer asks for more."""

from collections.abc import Iterator
from datetime import date, datetime
from decimal import Decimal
from functools import partial

from django.contrib.auth.hashers import make_password

from portal.demo import cast
from portal.demo.cast import SIGN_INS, SITES, TRANSPORTED, Site, account_of, email_at, gate
from portal.demo.story import Beat, Step, admin, agreement_id, business, on
from transport.actors import Actor, Role
from transport.agreements.appointments import appoint
from transport.agreements.meters import save_point
from transport.agreements.operations import record_agreements
from transport.agreements.rates import RateRow, record_negotiated_rates
from transport.agreements.requests import request_service
from transport.agreements.rules import AgreementRow
from transport.gas_day import DAY, HOUR
from transport.notices.contacts import add_contact
from transport.options.operations import set_options
from transport.options.options import GAS_SUPPLY_PHONE, UTILITY_ADDRESS, UTILITY_NAME
from transport.parties.models import Organization, User
from transport.parties.operations import record_users
from transport.parties.organizations import save_organization
from transport.parties.rules import UserRow

ALTITUDE_FACTORS = {cast.PIERRE: Decimal("0.9670"), cast.RAPID_CITY: Decimal("0.9050")}
DIALS = 5
RATES = {cast.ETHANOL: "0.145", cast.BRICK: "0.520", cast.CEMENT: "0.120", cast.GRAIN: "0.150"}


def beats(step: Step) -> Iterator[Beat]:
    yield Beat(on(step.first_day - 15 * DAY, 10), open_books)
    yield Beat(on(step.first_day - 14 * DAY, 14), name_contacts)
    yield Beat(on(step.month(-7) + 11 * DAY, 14), partial(change_agent, cast.BREWERY, step.month(-5)))
    yield Beat(step.opened_at - 50 * HOUR, partial(change_agent, cast.COLLEGE, step.month(2)))
    yield Beat(step.opened_at - 27 * HOUR, ask_for_service)


def open_books(step: Step, at: datetime) -> None:
    operator = Actor.system("command")
    options = {
        UTILITY_NAME: cast.UTILITY,
        UTILITY_ADDRESS: "1 Example Street, Anytown, ND 00000",
        GAS_SUPPLY_PHONE: "701-555-0100",
    }
    set_options(operator, at, options)
    for community in cast.STATES:
        save_point(operator, at, None, name=gate(community), pipeline="Example Interstate Pipeline")
    record_agreements(operator, at, [_agreement(site, step.first_day) for site in SITES])
    organizations = dict(Organization.objects.values_list("name", "pk"))
    for count, site in enumerate(SITES, 1):
        address = f"{100 * count} Example Road\n{site.community}, {cast.STATES[site.community]} 00000"
        save_organization(
            operator, at, organizations[site.customer], name=site.customer, address=address, roles=()
        )
    end = step.month(24) - DAY
    rates = [RateRow(site.number, step.first_day, end, Decimal(rate)) for site, rate in RATES.items()]
    record_negotiated_rates(operator, at, rates)
    roles = {site.customer: Role.CUSTOMER for site in SITES}
    roles |= {cast.AGENT: Role.AGENT, cast.RIVAL_AGENT: Role.AGENT, cast.SHIPPER: Role.SHIPPER}
    users = [UserRow(account_of(name), role, name, organization_admin=True) for name, role in roles.items()]
    users += [UserRow(one.email, one.role) for one in SIGN_INS if one.organization is None]
    record_users(operator, at, users)
    User.objects.update(password=make_password(cast.PASSWORD))


def _agreement(site: Site, start: date) -> AgreementRow:
    by_volume = site.meter in ("dial", "volume", "period")
    return AgreementRow(
        site.number,
        site.customer,
        site.tariff,
        site.meter_number,
        start,
        receipt_point=gate(site.community),
        max_daily_dk=None if site.meter == "period" else Decimal(site.max_daily_dk),
        agent=site.agent,
        shipper=site.shipper,
        firm_daily_dk=Decimal(site.firm_dk) if site.firm_dk else None,
        meter_cfh=250 if site.process_dk < 1 else site.max_daily_dk * 50,
        altitude_factor=ALTITUDE_FACTORS[site.community] if by_volume else None,
        register_dials=DIALS if site.meter == "dial" else None,
        community=site.community,
    )


def name_contacts(step: Step, at: datetime) -> None:
    """Posts, not people. The numbers are among those kept for fiction."""
    staff, organizations = admin(), dict(Organization.objects.values_list("name", "pk"))
    for count, site in enumerate((*TRANSPORTED, cast.HOTEL, cast.GRAIN)):
        area = 701 if cast.STATES[site.community] == "ND" else 605
        for rank, (post, mailbox) in enumerate([("Control room", "control"), ("Manager on call", "on-call")]):
            phone = f"{area}-555-01{10 + 2 * count + rank}"
            add_contact(
                staff, at, organizations[site.customer], post, email_at(site.customer, mailbox), phone
            )


def change_agent(site: Site, start: date, step: Step, at: datetime) -> None:
    agent = Organization.objects.get(name=cast.AGENT)
    appoint(business(site.customer), at, [agreement_id(site)], Role.AGENT, agent.pk, start)


def ask_for_service(step: Step, at: datetime) -> None:
    request_service(
        business(cast.CREAMERY.customer),
        at,
        tariff="SD-81",
        start=step.month(3),
        premises="The new drying plant, 2 Example Road",
        max_daily_dk=Decimal(180),
        yearly_dk=Decimal(32_000),
        community=cast.PIERRE,
        agent=cast.AGENT,
        note="The dryer can run on propane during a curtailment.",
    )
