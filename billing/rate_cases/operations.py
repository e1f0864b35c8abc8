from datetime import datetime
from hashlib import sha256

from django.db import transaction

from billing.rate_cases.models import Impact, RateCase
from billing.rate_cases.repricing import affected, impacts
from billing.rate_cases.rules import differences, past_months
from transport.actors import Actor, Role
from transport.audit.operations import Event, audit
from transport.gas_day import CENTRAL
from transport.refusals import NotFound, Refusal
from transport.tables import lock
from transport.tariffs.operations import check_tariffs, load_tariffs
from transport.tariffs.queries import tariff_book
from transport.tariffs.rules import TariffBook

BATCH = 100  # agreements, each for twelve months


@transaction.atomic
def propose(actor: Actor, at: datetime, name: str, source: str) -> RateCase:
    """Stores a tariff file for study. `reprice_batch` then prices the past months under it."""
    actor.require(Role.BILLING)
    case = RateCase(name=name, source=source, proposed_at=at, proposed_by=actor.label)
    _start(case, at)
    audit(actor, at, Event("rate-case.proposed", f"Proposed the rate case “{name}”"))
    return case


@transaction.atomic
def reprice_again(actor: Actor, at: datetime, case_id: int) -> None:
    """For after reads, prices or other tariffs have changed."""
    actor.require(Role.BILLING)
    case = _open_case(case_id)
    case.impacts.all().delete()
    _start(case, at)


def _start(case: RateCase, at: datetime) -> None:
    book = tariff_book()
    changed = [new for new in check_tariffs(book, case.source) if new not in book.versions(new.code)]
    if not changed:
        raise Refusal("Every version in this file is adopted already, so it would change nothing.")
    months = past_months(CENTRAL.day_of(at))
    case.codes = [version.code for version in changed]
    case.differences = [
        [new.code, *difference]
        for new in changed
        for difference in differences(
            book.nearest(new.code, new.effective_from) if new.code in book else None, new
        )
    ]
    case.book_digest, case.first_month, case.last_month = _digest(book), months[0], months[-1]
    case.repriced_through, case.repriced_at = 0, None
    case.save()


@transaction.atomic
def reprice_batch(at: datetime, case_id: int | None = None) -> bool:
    """Does the next piece of owed repricing, of one case or of any. False when it found none to take."""
    owed = RateCase.objects.filter(repriced_at=None, adopted_at=None, withdrawn_at=None)
    if case_id is not None:
        owed = owed.filter(pk=case_id)
    case = owed.select_for_update(skip_locked=True).order_by("pk").first()
    if case is None:
        return False
    book = tariff_book()
    ids = list(affected(case, book).filter(pk__gt=case.repriced_through).values_list("pk", flat=True)[:BATCH])
    Impact.objects.bulk_create(impacts(case, book, ids, at))
    case.repriced_through = ids[-1] if ids else case.repriced_through
    case.repriced_at = at if len(ids) < BATCH else None
    case.save(update_fields=["repriced_through", "repriced_at"])
    return True


@transaction.atomic
def adopt(actor: Actor, at: datetime, case_id: int) -> None:
    """Issued statements keep their snapshots. A month that the case reaches shows as out of date."""
    actor.require(Role.ADMIN)
    case = _open_case(case_id)
    lock("tariffs")
    if case.repriced_at is None:
        raise Refusal("The past months are still being repriced. Adopt it when that is done.")
    if is_stale(case):
        raise Refusal("The tariffs have changed since this case was priced. Reprice it, then adopt it.")
    load_tariffs(actor, at, case.source)
    case.adopted_at = at
    case.save(update_fields=["adopted_at"])
    audit(actor, at, Event("rate-case.adopted", f"Adopted the rate case “{case.name}”"))


@transaction.atomic
def withdraw(actor: Actor, at: datetime, case_id: int) -> None:
    actor.require(Role.BILLING)
    case = _open_case(case_id)
    case.withdrawn_at = at
    case.save(update_fields=["withdrawn_at"])
    audit(actor, at, Event("rate-case.withdrawn", f"Withdrew the rate case “{case.name}”"))


def is_stale(case: RateCase) -> bool:
    return case.is_open and case.book_digest != _digest(tariff_book())


def _digest(book: TariffBook) -> str:
    return sha256("".join(version.model_dump_json() for version in book).encode()).hexdigest()


def _open_case(case_id: int) -> RateCase:
    case = RateCase.objects.select_for_update().filter(pk=case_id).first()
    if case is None:
        raise NotFound("There is no such rate case.")
    if not case.is_open:
        raise Refusal(f"This rate case was {'adopted' if case.adopted_at else 'withdrawn'} already.")
    return case
