from django.db.models import F, QuerySet

from billing.rate_cases.models import Impact, RateCase
from transport.actors import Actor, Role
from transport.refusals import NotFound


def visible_cases(actor: Actor) -> QuerySet[RateCase]:
    cases = RateCase.objects.order_by("-proposed_at", "-pk")
    return cases if actor.has(Role.BILLING) else cases.none()


def get_case(actor: Actor, case_id: int) -> RateCase:
    case = visible_cases(actor).filter(pk=case_id).first()
    if case is None:
        raise NotFound("There is no such rate case.")
    return case


def impacts_of(case: RateCase) -> QuerySet[Impact]:
    """The largest increase first."""
    rows = case.impacts.select_related("agreement__customer").annotate(change=F("proposed") - F("current"))
    return rows.order_by("-change", "agreement__number")
