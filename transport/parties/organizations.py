from collections.abc import Iterable
from datetime import datetime

from django.db import transaction

from transport.actors import STAFF, Actor
from transport.audit.operations import Event, audit
from transport.parties.models import Organization
from transport.parties.queries import organizations_named
from transport.parties.rules import name_problems
from transport.refusals import NotFound, Refusal, refuse_if_any
from transport.tables import lock


def ensure_organizations(names_and_roles: Iterable[tuple[str, str]]) -> dict[str, Organization]:
    """Creates organizations by name and notes what each acts as. Keyed by the name in lower case."""
    wanted = list(dict.fromkeys(names_and_roles))
    lock("organizations")
    found = organizations_named(name for name, _ in wanted)
    widened = set()
    for name, role in wanted:
        organization = found.setdefault(name.lower(), Organization(name=name))
        if organization.pk and not getattr(organization, f"is_{role}"):
            widened.add(organization)
        setattr(organization, f"is_{role}", True)
    Organization.objects.bulk_create([row for row in found.values() if row.pk is None], batch_size=2000)
    Organization.objects.bulk_update(widened, ["is_customer", "is_agent", "is_shipper"], batch_size=500)
    return found


@transaction.atomic
def save_organization(
    actor: Actor, at: datetime, pk: int | None, *, name: str, address: str, roles: Iterable[str]
) -> Organization:
    """Roles are only ever added, since agreements and users may already rely on one."""
    actor.require(*STAFF)
    refuse_if_any(list(name_problems(name, "name")))
    lock("organizations")
    organization = Organization.objects.filter(pk=pk).first() if pk else Organization()
    if organization is None:
        raise NotFound
    if organizations_named([name]).get(name.lower(), organization) != organization:
        raise Refusal("Another organization has that name.", field="name")
    was = {"name": organization.name, "address": organization.address}
    organization.name, organization.address = name, address
    for role in roles:
        setattr(organization, f"is_{role}", True)
    organization.save()
    summary = f"{'Changed' if pk else 'Added'} the organization {name}"
    details = {"was": was, "now": {"name": name, "address": address}}
    audit(actor, at, Event("organization.saved", summary, organization_id=organization.pk, details=details))
    return organization
