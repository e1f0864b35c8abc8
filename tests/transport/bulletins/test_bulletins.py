from datetime import timedelta

import pytest
from django.db import DatabaseError, transaction

from tests.factories import SYSTEM, central, make_agreement, make_appointment, make_user
from transport.agreements.models import ReceiptPoint
from transport.bulletins.models import Attachment, Bulletin
from transport.bulletins.operations import post_bulletin, revise_bulletin, withdraw_bulletin
from transport.bulletins.queries import current_bulletins, get_attachment, get_bulletin, visible_bulletins
from transport.bulletins.rules import Draft, File, named_in
from transport.notices.models import InboxItem
from transport.refusals import Forbidden, NotFound, Refusal

pytestmark = pytest.mark.django_db

NOW = central("2025-02-10 06:00")
HOUR = timedelta(hours=1)


def draft(**changes):
    return Draft(**{"topic": "maintenance", "title": "Line work", "body": "Pressure will be low."} | changes)


def post(**changes):
    return post_bulletin(SYSTEM, NOW, draft(**changes))


@pytest.fixture
def people():
    pierre = make_agreement("SD-1001", customer="Prairie Mill, Inc.", point="Pierre", shipper="Plains Gas")
    make_appointment(pierre, "Former Agent", end="2025-01-31")
    make_agreement("SD-1002", customer="Brickworks", point="Mobridge")
    make_agreement("ND-2001", "ND-81", customer="Beet Plant", point="Minot")
    return {
        "mill": make_user("customer", "Prairie Mill, Inc."),
        "shipper": make_user("shipper", "Plains Gas"),
        "former": make_user("agent", "Former Agent"),
        "bricks": make_user("customer", "Brickworks"),
        "beets": make_user("customer", "Beet Plant"),
    }


def point(name):
    return [ReceiptPoint.objects.get(name=name).pk]


def told(people, kind):
    users = set(InboxItem.objects.filter(notice__kind=kind).values_list("user", flat=True))
    return {name for name, user in people.items() if user.pk in users}


@pytest.mark.parametrize(
    ("state", "point_name", "expected"),
    [
        ("", "", "mill shipper former bricks beets"),
        ("SD", "", "mill shipper bricks"),
        ("", "Pierre", "mill shipper"),
    ],
)
def test_those_who_can_read_a_critical_bulletin_are_those_who_are_told(people, state, point_name, expected):
    post(critical=True, state=state, point_ids=point(point_name) if point_name else [])
    readers = {name for name, user in people.items() if visible_bulletins(user.actor(), NOW)}
    assert readers == told(people, "bulletin.posted") == set(expected.split())
    assert not visible_bulletins(None, NOW)


def test_an_ordinary_bulletin_sends_nothing(people):
    post()
    assert not InboxItem.objects.exists()
    assert not current_bulletins(people["mill"].actor(), NOW, critical=True)


def test_anyone_reads_a_public_bulletin_but_it_is_current_only_for_its_state(people):
    bulletin = post(public=True, state="ND")
    assert (
        list(visible_bulletins(None, NOW))
        == list(visible_bulletins(people["mill"].actor(), NOW))
        == [bulletin]
    )
    assert current_bulletins(people["beets"].actor(), NOW) == [bulletin]
    assert current_bulletins(people["mill"].actor(), NOW) == []


def test_status_follows_the_effective_dates():
    bulletin = post(public=True, starts_at=NOW + HOUR, ends_at=NOW + 2 * HOUR)
    statuses = [get_bulletin(None, NOW + hours * HOUR, bulletin.pk).status for hours in range(3)]
    assert statuses == ["upcoming", "in-effect", "ended"]
    assert current_bulletins(None, NOW + 2 * HOUR) == []


@pytest.mark.parametrize(
    ("field", "changes"),
    [
        ("title", {"title": "Work at PRAIRIE  MILL's gate"}),
        ("body", {"body": "This affects sd 1002."}),
        ("files", {"files": [File("brickworks_outage.pdf", b"%PDF")]}),
        ("files", {"files": [File("list.csv", "Customer\nBeet Plant".encode("utf-16"))]}),
    ],
)
def test_a_public_bulletin_names_no_customer(people, field, changes):
    with pytest.raises(Refusal) as refused:
        post(public=True, **changes)
    assert [(problem.field, problem.code) for problem in refused.value.problems] == [
        (field, "names_customer")
    ]
    assert post(**changes) == Bulletin.objects.get()


def test_part_of_a_word_or_a_short_number_is_not_a_name():
    assert named_in("Rate 81 applies to millions from 2025.", ["Mill", "81", "2025", "--"]) == []


@pytest.mark.parametrize(
    ("field", "changes"),
    [
        ("title", {"title": " "}),
        ("topic", {"topic": "gossip"}),
        ("ends_at", {"ends_at": NOW}),
        ("state", {"state": "TX"}),
        ("points", {"point_ids": [0]}),
        ("files", {"files": [File("page.html", b"<p>")]}),
        ("files", {"files": [File("empty.pdf", b"")]}),
        ("files", {"files": [File("big.pdf", bytes(10 * 1024 * 1024 + 1))]}),
        ("files", {"files": [File("one.pdf", b"1")] * 6}),
    ],
)
def test_a_faulty_draft_stores_nothing(field, changes):
    with pytest.raises(Refusal) as refused:
        post(**changes)
    assert [problem.field for problem in refused.value.problems] == [field]
    assert not Bulletin.objects.exists()


def test_only_staff_who_may_write_can_post():
    for user in (make_user("agent"), make_user("gas-supply", read_only=True)):
        with pytest.raises(Forbidden):
            post_bulletin(user.actor(), NOW, draft())


def test_a_revision_keeps_the_old_text_and_tells_those_it_drops(people):
    first = post(critical=True, state="SD", files=[File("map.pdf", b"map"), File("old.pdf", b"old")])
    kept = [first.attachments.get(name="map.pdf").pk]
    second = revise_bulletin(SYSTEM, NOW, first.pk, draft(critical=True, point_ids=point("Pierre")), kept)
    assert [one.name for one in second.attachments.all()] == ["map.pdf"]
    assert get_bulletin(SYSTEM, NOW, first.pk).status == "revised"
    assert told(people, "bulletin.revised") == {"mill", "shipper"}
    assert told(people, "bulletin.withdrawn") == {"bricks"}
    with pytest.raises(Refusal, match="already"):
        revise_bulletin(SYSTEM, NOW, first.pk, draft())


def test_a_revision_cannot_make_a_kept_file_with_a_name_public(people):
    first = post(files=[File("list.txt", b"Brickworks")])
    with pytest.raises(Refusal, match="Brickworks"):
        revise_bulletin(SYSTEM, NOW, first.pk, draft(public=True), [first.attachments.get().pk])


def test_withdrawal_hides_text_and_files_from_all_but_staff(people):
    bulletin = post(critical=True, public=True, state="ND", files=[File("map.pdf", b"map")])
    attachment = bulletin.attachments.get()
    with pytest.raises(Refusal, match="Beet Plant"):
        withdraw_bulletin(SYSTEM, NOW, bulletin.pk, "Beet Plant asked.")
    withdraw_bulletin(SYSTEM, NOW, bulletin.pk, "The work is put off.")
    assert told(people, "bulletin.withdrawn") == {"beets"}
    assert get_bulletin(None, NOW, bulletin.pk).text == ""
    assert get_attachment(SYSTEM, NOW, bulletin.pk, attachment.pk) == attachment
    with pytest.raises(NotFound):
        get_attachment(None, NOW, bulletin.pk, attachment.pk)


def test_a_withdrawn_file_cannot_be_had_from_an_earlier_version():
    first, other = post(public=True, files=[File("map.txt", b"North line")]), post(public=True)
    kept = first.attachments.get().pk
    second = revise_bulletin(SYSTEM, NOW, first.pk, draft(public=True), [kept])
    withdraw_bulletin(SYSTEM, NOW, second.pk, "The map is not ours to publish")
    with pytest.raises(NotFound):
        get_attachment(None, NOW, first.pk, kept)
    assert [get_bulletin(None, NOW, one.pk).text for one in (first, other)] == ["", "Pressure will be low."]


def test_postgresql_keeps_what_was_posted():
    post(files=[File("map.txt", b"North line")])
    for change in (
        lambda: Bulletin.objects.update(body="All is well."),
        lambda: Attachment.objects.update(content=b"South line"),
        Bulletin.objects.all().delete,
        Attachment.objects.all().delete,
    ):
        with pytest.raises(DatabaseError, match="pgtrigger"), transaction.atomic():
            change()
