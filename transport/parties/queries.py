from collections.abc import Iterable

from django.db.models import QuerySet
from django.db.models.functions import Lower

from transport.actors import Actor, Role
from transport.options import demo
from transport.options.queries import option_texts
from transport.parties.models import Organization, User
from transport.parties.options import TWO_STEP_FOR_ALL, TWO_STEP_FOR_STAFF


def administers_users(actor: Actor) -> bool:
    return actor.role == Role.ADMIN or (actor.organization_admin and actor.organization_id is not None)


def managed_users(actor: Actor) -> QuerySet[User]:
    """Everyone for the utility's admin; its own people for an organization's administrator."""
    users = User.objects.order_by("email")
    if actor.role == Role.ADMIN:
        return users
    return users.filter(organization=actor.organization_id) if administers_users(actor) else users.none()


def organizations_named(names: Iterable[str]) -> dict[str, Organization]:
    """Keyed by the name in lower case."""
    rows = Organization.objects.alias(key=Lower("name")).filter(key__in={name.lower() for name in names})
    return {row.name.lower(): row for row in rows}


def needs_two_step(actor: Actor) -> bool:
    texts = option_texts()
    wanted = (
        [TWO_STEP_FOR_ALL, TWO_STEP_FOR_STAFF]
        if actor.is_staff and demo.KEY not in texts
        else [TWO_STEP_FOR_ALL]
    )
    return any(one.parse(texts.get(one.key, "")) for one in wanted)
