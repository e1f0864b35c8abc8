"""These commit, because the balance is checked at commit."""

from decimal import Decimal

import pytest
from django.db import DatabaseError, IntegrityError, transaction

from billing.ledger.book import Leg, NewEntry, post
from billing.ledger.chart import Kind
from billing.ledger.models import Application, Entry, EntryLine
from tests.billing.ledger.accounts import bill, noon
from tests.factories import SYSTEM, make_agreement

pytestmark = pytest.mark.django_db(transaction=True)


def test_postgresql_keeps_the_ledger_balanced_and_unchanged():
    agreement = make_agreement()
    bill(agreement, "2025-01", "2025-02-05", 1000)
    bill(agreement, "2025-01", "2025-02-06", -100, correction=True)
    entry = Entry.objects.earliest("pk")

    def unbalanced():
        legs = [Leg("receivable", Decimal(5)), Leg("fees", Decimal("-4.99"))]
        post(SYSTEM, noon("2025-02-07"), [NewEntry(agreement.customer_id, Kind.CHARGE, "Fee", legs)])

    def balanced_lines_on_an_old_entry():
        EntryLine.objects.create(entry=entry, account="cash", amount=5)
        EntryLine.objects.create(entry=entry, account="fees", amount=-5)

    def entry_with_no_lines():
        copy = Entry.objects.get(pk=entry.pk)
        copy.pk, copy.key, copy.document, copy.line_count = None, None, None, 0
        copy.save()

    for write in (unbalanced, entry_with_no_lines):
        with pytest.raises(IntegrityError, match="must balance"), transaction.atomic():
            write()
    with pytest.raises(IntegrityError, match="No line can be added"), transaction.atomic():
        balanced_lines_on_an_old_entry()
    for table in (Entry, EntryLine, Application):
        with pytest.raises(DatabaseError, match="Cannot update or delete"):
            table.objects.update(amount=0)
    for table in (EntryLine, Application):
        with pytest.raises(DatabaseError, match="Cannot update or delete"):
            table.objects.all().delete()
    assert (Entry.objects.count(), EntryLine.objects.count()) == (2, 4)
