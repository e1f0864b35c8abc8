import pytest

from tests.factories import SYSTEM, make_agreement, make_appointment, make_user
from tests.transport.metering.reads import NOW, dk, heating_value, intervals, send
from transport.parties.models import ApiToken
from transport.parties.tokens import create_token

pytestmark = pytest.mark.django_db

DAY_READ = {"meter": "M-A1", "unit": "dk", "gas_day": "2025-01-10", "quantity": "5"}


def token(user):
    return {"Authorization": f"Bearer {create_token(SYSTEM, NOW, user.email, 'Test')}"}


def post(client, headers, *reads):
    return client.post("/api/v1/reads/", {"reads": reads}, content_type="application/json", headers=headers)


def problems(answer):
    assert answer.status_code == 400
    return [(error["index"], error["field"]) for error in answer.json()["errors"]]


def test_a_batch_mixes_kinds_and_can_be_repeated(client):
    agreement, headers = make_agreement(), token(make_user("gas-supply"))
    dial = {"meter": "M-A1", "unit": "therm"}
    reads = [
        DAY_READ,
        {**dial, "time": "2025-01-11T09:00:00-06:00", "register": "100"},
        {**dial, "time": "2025-01-12T15:00:00Z", "register": "175"},
        {**dial, "start": "2025-01-12T15:00:00Z", "quantity": "1", "minutes": 15},
    ]
    assert post(client, headers, *reads).json() == {
        "added": 4,
        "corrected": 0,
        "unchanged": 0,
        "warnings": [],
    }
    assert post(client, headers, *reads).json()["unchanged"] == 4
    assert dk(agreement, "2025-01-10", "2025-01-11") == ["5.0", "7.5"]


def test_a_bad_read_is_named_by_its_place(client):
    make_agreement()
    hour = {"meter": "M-A1", "unit": "dk", "start": "2025-11-02T01:00:00", "quantity": "1"}
    answer = post(
        client,
        token(make_user("billing")),
        DAY_READ,
        hour,
        {**DAY_READ, "register": "1"},
        {**DAY_READ, "psig": 5},
    )
    assert problems(answer) == [(1, "start"), (2, "reads"), (3, "psig")]


def test_a_telemetry_token_sends_its_own_meters_and_reads_nothing(client):
    own, _ = make_agreement(), make_agreement("A2")
    headers = token(make_user("gas-supply"))
    ApiToken.objects.update(meter_ids=[own.terms.get().meter_id])
    assert problems(post(client, headers, DAY_READ, {**DAY_READ, "meter": "M-A2"})) == [(1, "meter")]
    assert post(client, headers, DAY_READ).json()["added"] == 1
    assert (
        client.get("/api/v1/reads/?agreement=A1&begin=2025-01-10&end=2025-01-10", headers=headers).status_code
        == 403
    )


def test_a_day_comes_with_its_working_or_its_reason(client):
    agreement = make_agreement(meter={"altitude_factor": "0.9102"})
    heating_value("2025-01-01", 1022)
    send(intervals("2025-01-10 09:00", [35] * 25, "Ccf"))
    headers = token(make_user("customer", agreement.customer))
    read, partial = client.get(
        "/api/v1/reads/?agreement=A1&begin=2025-01-10&end=2025-01-11", headers=headers
    ).json()["results"]
    assert read["working"] == [
        "840 Ccf × 0.9102 altitude factor × 1,022 Btu per cf ÷ 10,000 = 78.1388 dk",
        "To the nearest tenth: 78.1 dk",
    ]
    assert (partial["dk"], partial["reason"]) == (None, "23 of its 24 hours have no read")


@pytest.mark.parametrize(("shared", "days"), [(False, 1), (True, 2)])
def test_an_agent_sees_earlier_use_only_if_the_customer_shares_it(client, shared, days):
    make_appointment(make_agreement(), "Agent", start="2025-01-11", end="2025-01-11", shares_history=shared)
    send(intervals("2025-01-10 09:00", [1] * 72))
    headers, query = token(make_user("agent", "Agent")), "?agreement=A1&begin=2025-01-10&end=2025-01-12"
    assert len(client.get(f"/api/v1/reads/{query}", headers=headers).json()["results"]) == days
    assert len(client.get(f"/api/v1/reads/hourly/{query}", headers=headers).json()["results"]) == 24 * days
