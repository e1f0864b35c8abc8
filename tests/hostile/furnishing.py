"""What the sweep adds to the demo and to its tour, so that more columns come into sight."""

from django.urls import reverse

from billing.adjustments.models import ChargeWaiver, PipelineCharge, ShareWaiver
from billing.issued.models import Dispute, Statement
from billing.ledger.models import FeeChange
from portal.demo.cast import BAKERY, CREAMERY, DINER, FOUNDRY
from portal.demo.story import agreement_id
from transport.agreements.models import Terms
from transport.curtailments.models import Ruling, ShutOff, VersionLine
from transport.gas_day import DAY, add_months, month_of
from transport.metering.models import Estimate, Exchange, MeterTestRequest, Outage
from transport.nominations.models import Cut, HolidayEdit
from transport.notices.models import Attempt, Delivery, Webhook
from transport.parties.models import ApiToken, User


def furnish(at):
    """A row for each table that the demo leaves empty. Its texts are left blank, for `plant` to fill."""
    day, fact = at.date(), {"recorded_at": at}
    for user in User.objects.filter(role="admin"):
        ApiToken.objects.create(user=user, digest=user.pk, created_at=at)
    Webhook.objects.create(requested_at=at, approved_at=at)
    Attempt.objects.bulk_create(
        Attempt(delivery=one, at=at, succeeded=False) for one in Delivery.objects.all()
    )
    HolidayEdit.objects.create(day=day + 30 * DAY)
    FeeChange.objects.create(code="locate", start=day, amount=5, at_cost=False, **fact)
    for order, agreement in VersionLine.objects.values_list("version__order", "agreement").distinct():
        site = {"order_id": order, "agreement_id": agreement, **fact}
        Ruling.objects.create(gas_day=day, excess_dk=0, **site)
        ShutOff.objects.create(at=at, **site)
    for terms in Terms.objects.filter(agreement__number="T-101")[:1]:
        Exchange.objects.create(meter=terms.meter, exchanged_at=at, old_register=0, new_register=0, **fact)
        whose = {"agreement": terms.agreement}
        Outage.objects.create(warned_at=at, remedy_by=day, **whose)
        ChargeWaiver.objects.create(month=day.replace(day=1), charge="basic", **whose, **fact)
        for charge in PipelineCharge.objects.all():
            ShareWaiver.objects.create(charge=charge, **whose, **fact)


def rarer_pages(at):
    """Of rows in a state that the first row of their list is not in."""
    correction = Statement.objects.filter(revision=1).first().number
    estimate, cut = Estimate.objects.first(), Cut.objects.first()
    days = [
        (agreement_id(FOUNDRY), at.date() - 2 * DAY),
        *((agreement_id(site), at.date() - 45 * DAY) for site in (FOUNDRY, CREAMERY, BAKERY, DINER)),
        (Terms.objects.filter(meter=estimate.meter_id).first().agreement_id, estimate.gas_day),
    ]
    return [
        *(reverse(f"closing:{form}", args=[correction]) for form in ("statement", "pdf", "xlsx", "csv")),
        *(reverse("closing:dispute", args=[one.pk]) for one in Dispute.objects.all()),
        *(reverse("metering:day", args=day) for day in days),
        reverse("nominations:day", args=[cut.agreement_id, cut.gas_day]),
        reverse("metering:meter", args=[agreement_id(FOUNDRY)]),
        reverse("metering:meter", args=[MeterTestRequest.objects.last().agreement_id]),
        reverse("statements:detail", args=[agreement_id(FOUNDRY), add_months(month_of(at.date()), -1)]),
        f"{reverse('nominations:confirmations')}?day={cut.gas_day}",
    ]
