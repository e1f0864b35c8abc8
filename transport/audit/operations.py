from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from datetime import datetime
from typing import Any

from transport.actors import Actor
from transport.audit.models import AuditEntry
from transport.prepared import insert


@dataclass(frozen=True, slots=True)
class Event:
    """With an agreement, its customer can read the entry; with an organization, that organization can."""

    action: str  # such as "nomination.submitted"
    summary: str
    agreement_id: int | None = None
    organization_id: int | None = None
    details: Mapping[str, Any] = field(default_factory=dict)


def audit(actor: Actor, at: datetime, events: Event | Iterable[Event]) -> None:
    entries = [
        AuditEntry(
            at=at,
            action=event.action,
            summary=event.summary,
            details=dict(event.details),
            actor=actor.label,
            via=actor.via,
            user_id=actor.user_id,
            actor_organization_id=actor.organization_id,
            organization_id=event.organization_id,
            agreement_id=event.agreement_id,
        )
        for event in ([events] if isinstance(events, Event) else events)
    ]
    insert(AuditEntry, entries)
