"""Each organization keeps its own round-the-clock contacts. Gas supply can keep them on its behalf."""

from datetime import datetime

from django.core.exceptions import ValidationError
from django.core.validators import validate_email
from django.db import transaction

from transport.actors import Actor, Role
from transport.audit.operations import Event, audit
from transport.notices.models import Contact
from transport.notices.queries import visible_contacts
from transport.parties.models import Organization
from transport.refusals import NotFound, Problem, Refusal, refuse_if_any
from transport.tables import lock

MOST_CONTACTS = 20


def get_organization(actor: Actor, pk: int) -> Organization:
    found = (
        Organization.objects.filter(pk=pk).first() if actor.is_staff or actor.organization_id == pk else None
    )
    if found is None:
        raise NotFound
    return found


@transaction.atomic
def add_contact(
    actor: Actor, at: datetime, organization_id: int, name: str, email: str, phone: str
) -> Contact:
    actor.require(Role.CUSTOMER, Role.GAS_SUPPLY)
    organization = get_organization(actor, organization_id)
    name, email, phone = " ".join(name.split()), email.strip().lower(), " ".join(phone.split())
    refuse_if_any(_problems(name, email, phone))
    lock(f"contacts {organization.pk}")
    ranks = list(visible_contacts(actor).filter(organization=organization).values_list("rank", flat=True))
    if len(ranks) >= MOST_CONTACTS:
        raise Refusal(f"There are {MOST_CONTACTS} contacts already. Remove one first.")
    audit(actor, at, Event("contact.added", f"Added the contact {name}", organization_id=organization.pk))
    return Contact.objects.create(
        organization=organization, rank=max(ranks, default=0) + 1, name=name, email=email, phone=phone
    )


@transaction.atomic
def remove_contact(actor: Actor, at: datetime, pk: int) -> Contact:
    contact = _own(actor, pk)
    contact.removed_at = at
    contact.save(update_fields=["removed_at"])
    summary = f"Removed the contact {contact.name}"
    audit(actor, at, Event("contact.removed", summary, organization_id=contact.organization_id))
    return contact


@transaction.atomic
def move_contact_up(actor: Actor, at: datetime, pk: int) -> Contact:
    contact = _own(actor, pk)
    above = visible_contacts(actor).filter(organization=contact.organization_id, rank__lt=contact.rank).last()
    if above:
        above.rank, contact.rank = contact.rank, above.rank
        Contact.objects.bulk_update([above, contact], ["rank"])
        summary = f"Put the contact {contact.name} before {above.name}"
        audit(actor, at, Event("contact.moved", summary, organization_id=contact.organization_id))
    return contact


def _own(actor: Actor, pk: int) -> Contact:
    actor.require(Role.CUSTOMER, Role.GAS_SUPPLY)
    contact = visible_contacts(actor).filter(pk=pk).first()
    if contact is None:
        raise NotFound
    lock(f"contacts {contact.organization_id}")
    contact.refresh_from_db()
    return contact


def _problems(name: str, email: str, phone: str) -> list[Problem]:
    problems = []
    if not name:
        problems.append(Problem("Give a name, or a desk such as “Boiler room”.", "name"))
    if not email and not phone:
        problems.append(Problem("Give a mail address, a phone number or both.", "email"))
    if phone and sum(map(str.isdigit, phone)) < 7:
        problems.append(Problem("Give the whole phone number.", "phone"))
    if email:
        try:
            validate_email(email)
        except ValidationError:
            problems.append(Problem("This is not a mail address.", "email"))
    return problems
