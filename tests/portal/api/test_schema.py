"""Seeded requests made from the schema, for every route: no 500, and no answer outside the schema."""

import pytest
import schemathesis
from django.core.signals import request_finished, request_started
from django.core.wsgi import get_wsgi_application
from django.db import close_old_connections
from hypothesis import HealthCheck, Phase, given, settings
from schemathesis.checks import not_a_server_error
from schemathesis.specs.openapi.checks import (
    content_type_conformance,
    response_schema_conformance,
    status_code_conformance,
)

from tests.factories import LONG_AGO, SYSTEM, make_agreement, make_user
from tests.transport.nominations.making import ask, nominate
from transport.nominations.exception_requests import ask_for_exception
from transport.parties.tokens import create_token

CHECKS = [not_a_server_error, status_code_conformance, content_type_conformance, response_schema_conformance]
QUICK = settings(max_examples=3, phases=[Phase.generate], suppress_health_check=list(HealthCheck))
# Random names match nothing, so each request is also sent with these, to reach the answers that hold data.
KNOWN = {
    "agreement": "A1",
    "meter": "M-A1",
    "receipt_point": "Pierre",
    "month": "2025-01",
    "gas_day": "2025-01-15",
    "begin": "2025-01-15",
    "end": "2025-01-16",
    "offset": 0,
}


@pytest.fixture
def schema(db):
    """Requests run inside the test's transaction, as the test client's do."""
    signals = (request_started, request_finished)
    for signal in signals:
        signal.disconnect(close_old_connections)
    yield schemathesis.openapi.from_wsgi("/api/v1/schema/", get_wsgi_application())
    for signal in signals:
        signal.connect(close_old_connections)


def with_known(values):
    if isinstance(values, list):
        return [with_known(value) for value in values]
    if isinstance(values, dict):
        return {name: KNOWN.get(name, with_known(value)) for name, value in values.items()}
    return values


def try_route(operation, tokens):
    @QUICK
    @given(operation.as_strategy() | operation.as_strategy(schemathesis.GenerationMode.NEGATIVE))
    def send(case):
        for token in tokens:
            case.call_and_validate(headers={"Authorization": f"Bearer {token}"}, checks=CHECKS)
            case.query, case.body = with_known(case.query), with_known(case.body)
            case.call_and_validate(headers={"Authorization": f"Bearer {token}"}, checks=CHECKS)

    send()


def test_no_route_fails_or_answers_outside_the_schema(schema, subtests):
    agreement, agent = make_agreement(agent="Prairie"), make_user("agent", "Prairie")
    nominate(agreement, "2025-01-01", "2199-01-01", 100)
    ask_for_exception(agent.actor(), LONG_AGO, ask("A1", "2025-01-15", None, 6000), "A test run")
    tokens = [create_token(SYSTEM, LONG_AGO, user.email, "Test") for user in (agent, make_user("admin"))]
    for found in schema.get_all_operations():
        with subtests.test(found.ok().label):
            try_route(found.ok(), tokens)
