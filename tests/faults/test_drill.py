import pytest
from django.conf import settings

from tests.faults.drill import drill
from tests.faults.kills import BROKER, VICTIMS


@pytest.mark.skipif(not settings.EMBEDDED_DATABASE, reason="The drill kills only servers of its own.")
def test_five_kills_change_no_total(tmp_path, django_db_setup):
    (one,) = drill(tmp_path, [7], months=1, size=40, report=lambda _, kill: print(kill))
    assert {kill.victim for kill in one.done} == set(VICTIMS)
    assert (one.done[0].work, one.done[0].victim) == ("a rush", BROKER)  # which stays down to the rush's end
