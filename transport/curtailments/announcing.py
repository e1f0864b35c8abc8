"""The notices for a step: one to the customer for each agreement, and one to each agent and shipper."""

from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from datetime import datetime
from typing import Any

from transport.actors import MARKETERS, Role
from transport.agreements.models import Agreement
from transport.agreements.queries import appointments_by_agreement, nearest_terms
from transport.curtailments import wording
from transport.curtailments.models import OrderNotice, OrderVersion, Restriction, Step
from transport.curtailments.queries import not_over
from transport.curtailments.wording import Occasion, Site
from transport.gas_day import CENTRAL, Span
from transport.notices.models import Delivery
from transport.notices.operations import Message, mark_replaced, notify
from transport.options.options import GAS_SUPPLY_PHONE
from transport.options.queries import option
from transport.quantities import ZERO
from transport.tariffs.queries import tariff_book


def announce(at: datetime, version: OrderVersion, agreement_ids: Collection[int]) -> None:
    if not agreement_ids:
        return
    order = version.order
    occasion = Occasion(
        order=order.name,
        drill=order.drill,
        cancelled=version.step == Step.CANCELLED,
        cause=order.cause,
        phone=option(GAS_SUPPLY_PHONE),
        at=at,
        effective_at=version.effective_at,
    )
    agreements = list(
        Agreement.objects.filter(pk__in=agreement_ids).select_related("customer").order_by("number")
    )
    sites = _sites(at, version, agreements)
    earlier = OrderNotice.objects.filter(version__order=order, agreement__in=agreement_ids)
    standing = dict(earlier.filter(notice__replaced_by=None).values_list("agreement", "notice"))
    # Whoever was woken for an earlier notice hears what became of it.
    woken = defaultdict(set)
    reached = Delivery.objects.filter(notice__curtailment__in=earlier, contact__isnull=False)
    for pk, contact in reached.values_list("notice__agreement", "contact"):
        woken[pk].add(contact)

    rows, messages = [], []
    for agreement in agreements:
        site, customer = sites[agreement.pk], agreement.customer_id
        held = bool(occasion.ahead(site))
        rows.append(OrderNotice(version=version, organization_id=customer, agreement=agreement))
        messages.append(
            Message(
                subject=wording.customer_subject(occasion, site),
                body=wording.customer_body(occasion, site),
                roles=[Role.CUSTOMER],
                agreement_id=agreement.pk,
                escalates=held,
                contact_ids=woken[agreement.pk],
                **_common(version, customer, [site], held),
            )
        )
    for marketer, served in _by_marketer(at, version, sites).items():
        rows.append(OrderNotice(version=version, organization_id=marketer))
        messages.append(
            Message(
                subject=wording.marketer_subject(occasion, served),
                body=wording.marketer_body(occasion, served),
                roles=MARKETERS,
                **_common(version, marketer, served, any(map(occasion.ahead, served))),
            )
        )
    for row, notice in zip(rows, notify(at, messages), strict=True):
        row.notice = notice
    OrderNotice.objects.bulk_create(rows, batch_size=2000)
    mark_replaced({standing[row.agreement_id]: row.notice.pk for row in rows if row.agreement_id in standing})


def _common(version: OrderVersion, organization: int, sites: Sequence[Site], held: bool) -> dict[str, Any]:
    order = version.order
    limits = [
        {
            "agreement": site.agreement,
            "firm_daily_dk": str(site.firm_dk),
            "limits": [
                {
                    "allowed_dk": str(window.allowed_dk),
                    "from_at": window.from_at.isoformat(),
                    "until_at": window.until_at and window.until_at.isoformat(),
                }
                for window in site.windows
            ],
        }
        for site in sites
    ]
    return {
        "kind": f"curtailment.{version.step}",
        "link": f"/curtailments/{order.pk}/",
        "organization_ids": [organization],
        "answerer_id": organization if held else None,
        "urgent": True,
        "data": {"order": order.name, "version": version.number, "drill": order.drill, "agreements": limits},
    }


def _sites(at: datetime, version: OrderVersion, agreements: Sequence[Agreement]) -> dict[int, Site]:
    book, day = tariff_book(), CENTRAL.day_of(version.effective_at)
    ids = [agreement.pk for agreement in agreements]
    terms = nearest_terms(ids, day)
    windows = defaultdict(list)
    for row in version.order.restrictions.filter(not_over(at), agreement__in=ids).order_by("from_at"):
        windows[row.agreement_id].append(row.window(version.order.name))
    others = defaultdict(list)
    binding = Restriction.objects.filter(
        not_over(version.effective_at), agreement__in=ids, order__drill=False
    )
    for row in binding.exclude(order=version.order).select_related("order").order_by("from_at", "pk"):
        others[row.agreement_id].append(row.window(row.order.name))
    sites = {}
    for agreement in agreements:
        tariff = book.nearest(agreement.tariff_id, day)
        sites[agreement.pk] = Site(
            agreement=agreement.number,
            customer=agreement.customer.name,
            clock=tariff.gas_clock,
            firm_dk=terms[agreement.pk].firm_daily_dk or ZERO,
            penalty_per_dk=tariff.curtailment.penalty_per_dk if tariff.curtailment else ZERO,
            windows=windows[agreement.pk],
            others=others[agreement.pk],
        )
    return sites


def _by_marketer(at: datetime, version: OrderVersion, sites: Mapping[int, Site]) -> dict[int, list[Site]]:
    """Those who serve an agreement on any day that the order has left."""
    order = version.order
    until_at = order.until_at or at
    first = CENTRAL.day_of(min(max(at, order.from_at), until_at))
    span = Span.of(first, order.until_at and CENTRAL.day_of(order.until_at))
    appointments = appointments_by_agreement(sites, span)
    served = defaultdict(list)
    for pk, site in sites.items():
        for marketer in {appointment.organization_id for appointment in appointments.get(pk, ())}:
            served[marketer].append(site)
    return served
