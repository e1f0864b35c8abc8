"""What `serve --demo` does before it serves."""

from datetime import datetime

from django.db import transaction
from rich.console import Console

from billing.prices.models import Price
from portal.demo.cast import PASSWORD, SIGN_INS
from portal.demo.playing import note_visit, play
from transport.agreements.models import Meter, ReceiptPoint
from transport.audit.models import AuditEntry
from transport.options.demo import is_demo, mark_demo
from transport.parties.models import Organization, User
from transport.refusals import Refusal
from transport.tables import lock
from transport.tariffs.models import StoredVersion


def start_demo(at: datetime) -> list[str]:
    """Fills an empty home, or brings a demo up to `at`. Returns the lines to print."""
    _claim_home(at)
    with Console(stderr=True).status("Making the demo's history") as status:
        for step in play(at):
            status.update(f"Making the demo's history: {step.until:%B %Y}")
    width = max(len(one.label) for one in SIGN_INS)
    return [
        f"This is a demo. Choose a role on the sign-in page, or use the password {PASSWORD} with:",
        *(f"  {one.label:<{width}}  {one.email}" for one in SIGN_INS),
    ]


@transaction.atomic
def _claim_home(at: datetime) -> None:
    lock("demo")
    if not is_demo() and _holds_data():
        raise Refusal(
            "This home holds real data, so the demo will not run in it. Set CITYGATE_HOME to a new folder, "
            "and leave DATABASE_URL unset."
        )
    mark_demo()
    note_visit(at)


def _holds_data() -> bool:
    """Every operation leaves an audit entry. An upgrade of the shipped tariffs is nobody's data."""
    tables = (User, Organization, Meter, ReceiptPoint, Price)
    return (
        any(table._default_manager.exists() for table in tables)
        or StoredVersion.objects.filter(shipped=False).exists()
        or AuditEntry.objects.exclude(action="tariff.adopted").exists()
    )
