from itertools import combinations

import pytest
from django.db.models import Q

from portal.paging import InRuns
from tests.factories import make_agreement
from transport.agreements.models import Agreement


@pytest.mark.parametrize("tariffs", [[], ["SD-82"], ["SD-86", "SD-82", "SD-81"], ["SD-82", "SD-81", "ND-81"]])
def test_every_slice_is_that_of_the_whole_order(db, tariffs):
    for number, tariff in zip("ABCDEF", ["SD-81", "SD-82", "ND-81", "SD-82", "SD-81", "SD-82"], strict=True):
        make_agreement(number, tariff)
    rows = InRuns(Agreement.objects.order_by("-tariff_id", "number"), [Q(tariff=code) for code in tariffs])
    for start, stop in combinations(range(9), 2):
        assert "".join(row.number for row in rows[start:stop]) == "BDFAEC"[start:stop]
