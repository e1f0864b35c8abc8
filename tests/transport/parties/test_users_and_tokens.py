from datetime import timedelta

import pytest
from django.db import DatabaseError, transaction

from tests.factories import SYSTEM, central, make_user
from transport.audit.models import AuditEntry
from transport.audit.queries import audit_trail
from transport.parties.models import ApiToken, User
from transport.parties.operations import record_users, set_user_active
from transport.parties.rules import UserRow
from transport.parties.tokens import create_token, revoke_token, use_token
from transport.refusals import Forbidden, NotFound, Refusal

pytestmark = pytest.mark.django_db
AT = central("2025-03-10 10:00")


@pytest.fixture
def administrator():
    return make_user("agent", "Prairie", organization_admin=True).actor()


def test_a_new_user_has_no_password_and_loading_again_changes_nothing():
    rows = [UserRow("Desk@Example.com", "agent", "Prairie")]
    assert (record_users(SYSTEM, AT, rows).added, record_users(SYSTEM, AT, rows).unchanged) == (1, 1)
    assert not User.objects.get(email="desk@example.com").has_usable_password()


@pytest.mark.parametrize(
    ("row", "field"),
    [
        (UserRow("new@example.com", "admin", "Prairie"), "role"),
        (UserRow("new@example.com", "customer", "Prairie"), "role"),
        (UserRow("new@example.com", "agent", "Coteau"), "organization"),
        (UserRow("taken@example.com", "agent", "Prairie"), "email"),
        (UserRow("not an address", "agent", "Prairie"), "email"),
    ],
)
def test_an_organizations_administrator_stays_inside_it(administrator, row, field):
    make_user("billing", email="taken@example.com")
    with pytest.raises(Refusal) as caught:
        record_users(administrator, AT, [row])
    assert [problem.field for problem in caught.value.problems] == [field]


def test_an_ordinary_user_manages_nobody():
    with pytest.raises(Forbidden):
        record_users(
            make_user("agent", "Prairie").actor(), AT, [UserRow("new@example.com", "agent", "Prairie")]
        )


def test_an_administrator_cannot_lock_itself_out(administrator):
    with pytest.raises(Refusal, match="your own access"):
        record_users(
            administrator, AT, [UserRow(administrator.label, "agent", "Prairie", organization_admin=False)]
        )
    with pytest.raises(Refusal, match="yourself"):
        set_user_active(administrator, AT, administrator.user_id, False)


def test_only_a_tokens_hash_is_stored(administrator):
    secret = create_token(administrator, AT, administrator.label, "Desk")
    assert secret not in str(list(ApiToken.objects.values())) + str(list(AuditEntry.objects.values()))
    assert use_token(secret, AT).user_id == administrator.user_id


def test_a_token_expires_and_can_be_revoked(administrator):
    secret = create_token(administrator, AT, administrator.label, "Desk", expires_at=AT + timedelta(days=1))
    with pytest.raises(Refusal, match="expired"):
        use_token(secret, AT + timedelta(days=1))
    with pytest.raises(NotFound):
        revoke_token(make_user("agent", "Prairie").actor(), AT, ApiToken.objects.get().pk)
    revoke_token(administrator, AT, ApiToken.objects.get().pk)
    with pytest.raises(Refusal, match="revoked"):
        use_token(secret, AT)


@pytest.mark.parametrize("change", ["removed", "moved"])
def test_leaving_an_organization_ends_tokens_and_the_password(administrator, change):
    user = make_user("agent", "Prairie")
    user.set_password("a long enough phrase")
    user.save()
    secret = create_token(administrator, AT, user.email, "Desk")
    if change == "removed":
        set_user_active(administrator, AT, user.pk, False)
        set_user_active(administrator, AT, user.pk, True)
    else:
        record_users(SYSTEM, AT, [UserRow(user.email, "admin")])
    assert not User.objects.get(pk=user.pk).has_usable_password()
    with pytest.raises(Refusal, match="revoked"):
        use_token(secret, AT)


def test_the_audit_trail_is_each_organizations_own_and_cannot_be_changed(administrator):
    record_users(
        SYSTEM,
        AT,
        [UserRow("a@example.com", "agent", "Prairie"), UserRow("b@example.com", "agent", "Coteau")],
    )
    assert [entry.summary for entry in audit_trail(administrator)] == ["Added a@example.com as agent"]
    for change in (AuditEntry.objects.all().delete, lambda: AuditEntry.objects.update(summary="")):
        with pytest.raises(DatabaseError), transaction.atomic():
            change()
