from datetime import date
from decimal import Decimal

import pytest
from django.db import transaction

from tests.factories import SYSTEM, central, make_user
from tests.portal.files.loading import load
from transport.changes.models import Change
from transport.refusals import Forbidden, Refusal
from transport.tariffs import operations
from transport.tariffs.models import StoredVersion
from transport.tariffs.operations import EXAMPLE, install_shipped, load_tariffs
from transport.tariffs.queries import stored_versions, tariff_book

pytestmark = pytest.mark.django_db
AT = central("2025-02-01 10:00")
SOURCE = EXAMPLE.read_text()
DEARER = SOURCE.replace("rate = 200.00", "rate = 250.00")


def basic(day=date(2025, 1, 1)):
    return tariff_book().version("EXAMPLE-DAILY", day).basic.rate


def test_a_correction_supersedes_and_a_repeat_changes_nothing():
    assert load_tariffs(SYSTEM, AT, DEARER).corrected == 1
    assert load_tariffs(SYSTEM, AT, f"# saved again\n{DEARER}").unchanged == 1
    assert basic() == 250
    assert [row.superseded_at for row in stored_versions("EXAMPLE-DAILY")] == [None, AT]
    assert Change.objects.filter(agreement=None, first=date(2013, 12, 1)).count() == 1


def test_a_later_version_loads_as_a_file():
    assert load("tariffs", DEARER.replace("2013-12-01", "2025-03-01"), AT).added == 1
    assert (basic(date(2025, 2, 28)), basic(date(2025, 3, 1))) == (200, 250)


def test_the_book_is_cached_and_follows_a_rollback(django_assert_num_queries):
    with transaction.atomic():
        load_tariffs(SYSTEM, AT, DEARER)
        assert basic() == 250
        transaction.set_rollback(True)
    assert basic() == 200
    book = tariff_book()
    with django_assert_num_queries(1):
        assert tariff_book() is book


def test_installing_again_changes_nothing():
    before = StoredVersion.objects.count()
    install_shipped(AT)
    assert StoredVersion.objects.count() == before


def test_a_new_release_updates_only_what_the_operator_left_alone(monkeypatch):
    monkeypatch.setattr(operations, "shipped_sources", lambda: [DEARER])
    install_shipped(AT)
    assert basic() == 250
    load_tariffs(SYSTEM, AT, SOURCE.replace("rate = 200.00", "rate = 210.50"))
    monkeypatch.setattr(operations, "shipped_sources", lambda: [SOURCE])
    install_shipped(AT)
    assert basic() == Decimal("210.50")


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('"SD-70"', '"XX-70"', "names the tariff XX-70"),
        ('"SD-70"', '"SD-81"', "not a sales tariff"),
        ("09:00:00", "10:00:00", "cannot change its gas day"),
    ],
)
def test_a_version_must_fit_the_book(old, new, message):
    with pytest.raises(Refusal, match=message):
        load_tariffs(SYSTEM, AT, DEARER.replace(old, new))
    assert basic() == 200


def test_only_an_admin_adopts_a_tariff():
    with pytest.raises(Forbidden):
        load_tariffs(make_user("billing").actor(), AT, DEARER)
