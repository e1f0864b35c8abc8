from collections.abc import Sequence
from datetime import datetime
from hashlib import sha256
from pathlib import Path

from django.db import transaction
from django.db.models import Q

from transport.actors import Actor, Role
from transport.audit.operations import Event, audit
from transport.batches import Outcome
from transport.changes.operations import mark_all_changed
from transport.gas_day import Span
from transport.refusals import Problem, refuse_if_any
from transport.tables import IN_FORCE, lock
from transport.tariffs.models import StoredVersion, Tariff
from transport.tariffs.parsing import parse_tariffs
from transport.tariffs.queries import tariff_book
from transport.tariffs.rules import TariffBook, misfits
from transport.tariffs.schema import TariffVersion

SHIPPED = Path(__file__).with_name("shipped")
EXAMPLE = SHIPPED / "example-daily-cash-out.toml"


def shipped_sources() -> list[str]:
    return [path.read_text(encoding="utf-8") for path in sorted(SHIPPED.glob("*.toml"))]


def check_tariffs(book: TariffBook, source: str) -> tuple[TariffVersion, ...]:
    """The file's versions, if they can join the book."""
    versions = parse_tariffs(source)
    refuse_if_any([Problem(message, key) for key, message in misfits(book, versions)])
    return versions


@transaction.atomic
def load_tariffs(actor: Actor, at: datetime, source: str) -> Outcome:
    """Adopts a file's versions. One with the code and first day of a stored version supersedes it."""
    actor.require(Role.ADMIN)
    lock("tariffs")
    book = tariff_book()
    versions = check_tariffs(book, source)
    changed = [version for version in versions if version not in book.versions(version.code)]
    corrected = _store(actor, at, source, changed, shipped=False)
    _announce(actor, at, changed)
    return Outcome(len(changed) - corrected, corrected, len(versions) - len(changed))


@transaction.atomic
def install_shipped(at: datetime) -> None:
    """Brings the shipped tariffs up to this release. A tariff that an operator has loaded is left alone."""
    lock("tariffs")
    stored = list(StoredVersion.objects.filter(IN_FORCE).values_list("tariff", "digest", "shipped"))
    digests = {digest for _, digest, _ in stored}
    operators = {code for code, _, shipped in stored if not shipped}
    actor = Actor.system()
    for source in shipped_sources():
        if _digest(source) in digests:
            continue
        book = tariff_book()
        versions = [version for version in parse_tariffs(source) if version.code not in operators]
        _store(actor, at, source, versions, shipped=True)
        _announce(
            actor, at, [new for new in versions if new.code in book and new not in book.versions(new.code)]
        )


def _digest(source: str) -> str:
    return sha256(source.encode()).hexdigest()


def _store(
    actor: Actor, at: datetime, source: str, versions: Sequence[TariffVersion], *, shipped: bool
) -> int:
    """Returns how many stored versions these supersede."""
    if not versions:
        return 0
    same = Q()
    for version in versions:
        same |= Q(tariff=version.code, effective_from=version.effective_from)
    superseded = StoredVersion.objects.filter(IN_FORCE, same).update(superseded_at=at)
    Tariff.objects.bulk_create([Tariff(version.code) for version in versions], ignore_conflicts=True)
    StoredVersion.objects.bulk_create(
        StoredVersion(
            tariff_id=version.code,
            effective_from=version.effective_from,
            source=source,
            digest=_digest(source),
            shipped=shipped,
            recorded_at=at,
            recorded_by=actor.label,
        )
        for version in versions
    )
    return superseded


def _announce(actor: Actor, at: datetime, versions: Sequence[TariffVersion]) -> None:
    if not versions:
        return
    summaries = (f"Adopted tariff {version.code} from {version.effective_from}" for version in versions)
    audit(actor, at, [Event("tariff.adopted", summary) for summary in summaries])
    first = min(version.effective_from for version in versions)
    codes = ", ".join(version.code for version in versions)
    mark_all_changed(at, f"A new version of {codes} was adopted", Span.of(first, None))
