from decimal import Decimal

import pytest

from tests.factories import SYSTEM, central, day, make_agreement, make_organization, make_user
from tests.portal.files.loading import load
from tests.transport.nominations.making import nominate, schedule
from transport.agreements.models import ReceiptPoint
from transport.nominations.allocations import file_allocation
from transport.nominations.confirmations import ConfirmationRow, record_confirmations, withdraw_confirmation
from transport.nominations.models import Confirmation, Cut
from transport.nominations.shares import Method
from transport.nominations.totals import totals_by_cycle, totals_by_point, totals_by_shipper
from transport.notices.models import InboxItem, Notice
from transport.refusals import Refusal
from transport.tables import IN_FORCE

pytestmark = pytest.mark.django_db

DAY = day("2025-01-15")
AT = central("2025-01-14 16:00")


@pytest.fixture
def points():
    """Prairie ships 100 and 300 dk through Pierre, and Badlands 600."""
    made = []
    for number, shipper, dk in (("N1", "Prairie", 100), ("N2", "Prairie", 300), ("N3", "Badlands", 600)):
        made.append(make_agreement(number, "ND-81", shipper=shipper))
        nominate(made[-1], DAY, None, dk, imbalance_dk=40)
    return made


def confirm(dk, shipper="Prairie", at=AT):
    return record_confirmations(SYSTEM, at, [ConfirmationRow("pierre", DAY, Decimal(dk), shipper)])


def confirmed(points):
    return [schedule(agreement, DAY).confirmed for agreement in points]


def allocate(method, start=DAY, **values):
    point, shipper = ReceiptPoint.objects.get(), make_organization("Prairie", "shipper")
    file_allocation(SYSTEM, AT, point, shipper, start, method, {key: Decimal(n) for key, n in values.items()})


def test_a_short_confirmation_cuts_only_that_shippers_customers_and_tells_them_once(points):
    users = [
        make_user("shipper", "Prairie"),
        make_user("customer", "Customer N1"),
        make_user("shipper", "Badlands"),
    ]
    confirm(300)
    assert confirm(300).unchanged == 1
    assert confirmed(points) == [75, 225, 600]
    assert [schedule(agreement, DAY).imbalance_dk for agreement in points] == [15, 0, 40]
    assert [InboxItem.objects.filter(user=user).count() for user in users] == [2, 1, 0]
    assert "Cut pro rata" in Notice.objects.get(agreement=points[0]).body


def test_a_limit_on_the_point_cuts_what_the_confirmations_left(points):
    rows = "Pierre,2025-01-15,Prairie,200,\nPierre,2025-01-15,,400,Icing\n"
    load("confirmations", "receipt_point,gas_day,shipper,dk,reason\n" + rows, AT)
    assert confirmed(points) == [25, 75, 300]
    assert Cut.objects.get(agreement=points[2]).reason.endswith("Everyone there is cut pro rata. Icing")
    (total,) = totals_by_point(totals_by_shipper(SYSTEM, DAY))
    assert (total.nominated_dk, total.confirmed_dk) == (1000, 400)


def test_withdrawing_a_confirmation_lifts_its_cuts(points):
    confirm(0)
    withdraw_confirmation(SYSTEM, AT, Confirmation.objects.get().pk)
    assert confirmed(points) == [100, 300, 600]
    assert Notice.objects.filter(kind="nomination.restored").count() == 2


def test_an_allocation_applies_from_its_first_day_until_it_is_ended(points):
    confirm(300)
    allocate(Method.SWING, day("2025-01-16"), N2=1)
    assert confirmed(points) == [75, 225, 600]
    allocate(Method.RANKED, day("2025-01-10"), N1=2, N2=1)
    assert confirmed(points) == [0, 300, 600]
    assert "rank 2" in Cut.objects.get(IN_FORCE).reason
    allocate(Method.PRO_RATA)
    assert confirmed(points) == [75, 225, 600]


@pytest.mark.parametrize(
    ("method", "values", "cause"),
    [
        (Method.PERCENTAGE, {"N1": 50, "N2": 40}, "add up to 90"),
        (Method.RANKED, {"N1": "1.5"}, "whole number"),
        (Method.SWING, {"N3": 1}, "does not ship for N3"),
        (Method.SWING, {}, "at least one"),
    ],
)
def test_a_faulty_allocation_is_refused(points, method, values, cause):
    with pytest.raises(Refusal, match=cause):
        allocate(method, **values)


def test_a_shipper_that_is_not_at_the_point_is_not_taken_for_a_limit(points):
    with pytest.raises(Refusal, match="Prarie ships for nobody at Pierre"):
        confirm(1, "Prarie")


def test_a_receipt_point_that_does_not_exist_is_named():
    with pytest.raises(Refusal, match="There is no receipt point pierre"):
        confirm(1)


def test_a_renomination_shares_the_confirmed_gas_again_until_staff_confirm_more(points):
    shipper, staff = make_user("shipper", "Prairie").actor(), make_user("gas-supply")
    confirm(400)
    nominate(points[0], DAY, None, 200, actor=shipper, at=central("2025-01-14 17:00"))
    assert confirmed(points) == [160, 240, 600]
    assert InboxItem.objects.get(user=staff).notice.kind == "nomination.unconfirmed"
    confirm(500, at=central("2025-01-14 20:00"))
    assert confirmed(points) == [200, 300, 600]
    totals = totals_by_cycle(shipper, AT, DAY)
    assert [(row.cycle, row.change_dk, row.nominated_dk) for row in totals] == [
        ("Timely", 400, 400),
        ("Evening", 100, 500),
    ]


def test_the_intraday_floor_is_of_what_was_confirmed(points):
    shipper, morning = make_user("shipper", "Badlands").actor(), central("2025-01-15 09:30")
    confirm(240, "Badlands")
    with pytest.raises(Refusal, match=r"^50 dk will have flowed"):
        nominate(points[2], DAY, None, 49, actor=shipper, at=morning)
    nominate(points[2], DAY, None, 50, actor=shipper, at=morning)
    with pytest.raises(Refusal, match=r"^50 dk will have flowed"):
        nominate(points[2], DAY, None, 49, actor=shipper, at=central("2025-01-15 14:00"))
