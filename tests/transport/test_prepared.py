import pytest

from tests.factories import make_agreement
from transport.agreements.models import Agreement
from transport.prepared import Prepared, all_rows

pytestmark = pytest.mark.django_db


@pytest.mark.parametrize(
    "nothing", [Agreement.objects.none(), Agreement.objects.filter(pk__in=[])], ids=["none", "in"]
)
def test_a_query_that_can_match_nothing_has_no_rows(nothing):
    make_agreement()
    assert all_rows(nothing.values_list("pk")) == Prepared(nothing.values_list("pk"))() == []
