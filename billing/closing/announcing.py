from collections.abc import Sequence
from datetime import datetime

from django.db.models import Max, OuterRef, Subquery, Value
from django.db.models.functions import Coalesce

from billing.charges.wording import dollars
from billing.closing.models import Closing
from billing.issued.models import Statement
from transport.actors import Actor, Role
from transport.agreements.models import Appointment
from transport.audit.operations import Event, audit
from transport.gas_day import LATEST_DAY
from transport.notices.operations import Message, notify
from transport.tables import IN_FORCE


def announce(actor: Actor, at: datetime, statements: Sequence[Statement]) -> None:
    """Audits each document, and tells its customer that it is ready."""
    events = (
        Event(
            f"{one.kind.lower()}.issued",
            f"Issued {one.kind.lower()} {one.reference} for {one.month:%B %Y}: {dollars(one.amount)}",
            one.agreement_id,
            details={"number": one.number},
        )
        for one in statements
    )
    audit(actor, at, events)
    notify(at, map(_message, statements))


def _message(statement: Statement) -> Message:
    whose = f"{statement.month:%B %Y} statement for {statement.agreement.number}"
    if statement.amount > 0:
        body = f"{statement} is for {dollars(statement.amount)}, due {statement.due_on:%B %-d, %Y}."
    elif statement.amount < 0:
        body = f"{statement} credits your account with {dollars(-statement.amount)}."
    else:
        body = f"{statement} has nothing to pay."
    return Message(
        kind=f"{statement.kind.lower()}.issued",
        subject=f"Your {whose} {'has been corrected' if statement.revision else 'is ready'}",
        body=" ".join([body, *(f"{cause.rstrip('.')}." for cause in statement.causes)]),
        link=f"/statements/issued/{statement.number}/",
        key=f"statement.issued:{statement.number}",
        organization_ids=[statement.agreement.customer_id],
        roles=[Role.CUSTOMER],
        agreement_id=statement.agreement_id,
        data={
            "number": statement.number,
            "month": f"{statement.month:%Y-%m}",
            "amount": f"{statement.amount:.2f}",
            "due_on": statement.due_on.isoformat(),
        },
    )


def announce_summaries(at: datetime, closing: Closing) -> None:
    """Tells each agent once, however many of its customers' documents the closing issued."""
    issued = Statement.objects.filter(
        month=closing.month,
        issued_at__gte=closing.started_at,
        agreement=OuterRef("agreement"),
        first_day__gte=OuterRef("start"),
        last_day__lte=Coalesce(OuterRef("end"), Value(LATEST_DAY)),
    )
    appointments = Appointment.objects.filter(IN_FORCE, role=Role.AGENT)
    latest = Subquery(issued.order_by("-number").values("number")[:1])
    agents = appointments.values_list("organization").annotate(last=Max(latest)).filter(last__isnull=False)
    messages = (
        Message(
            kind="statement.summary",
            subject=f"New statements for your customers' {closing.month:%B %Y}",
            body="The summary lists every statement and correction of the month, by customer.",
            link=f"/statements/summary/?month={closing.month:%Y-%m}",
            key=f"statement.summary:{pk}:{last}",
            organization_ids=[pk],
            roles=[Role.AGENT],
        )
        for pk, last in agents
    )
    notify(at, messages)
