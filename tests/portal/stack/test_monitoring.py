import json
import logging
from pathlib import Path

import pytest
from django.db import connection
from django.test import Client
from prometheus_client.parser import text_string_to_metric_families

from portal.monitoring import requests
from portal.monitoring.logs import JsonLines, OutagesInBrief, SlowTasksOnly
from portal.stack.outages import DATABASE_DOWN, DISK_FULL, explain_outage
from tests.factories import make_user

pytestmark = pytest.mark.django_db


def test_health_needs_the_broker(client, broker):
    assert client.get("/healthz").status_code == 200
    broker.stop()
    answer = client.get("/healthz")
    assert (answer.status_code, answer.json()) == (503, {"database": "up", "broker": "down"})


def test_metrics_count_requests_and_ask_each_area(client):
    client.get("/healthz")
    client.force_login(make_user("gas-supply"))
    answer = client.get("/metrics", headers={"Accept": "text/plain;version=0.0.4;q=0.5,*/*;q=0.1"})
    families = {family.name: family.samples for family in text_string_to_metric_families(answer.text)}
    assert families["citygate_broker_up"][0].value == 0
    assert "health:healthz" in {sample.labels["route"] for sample in families["citygate_request_seconds"]}


def test_a_request_is_logged_as_json_without_its_address(client, caplog):
    with caplog.at_level(logging.INFO, "portal.requests"):
        client.get("/api/v1/a-secret/")
    [line] = [JsonLines().format(record) for record in caplog.records]
    assert json.loads(line).items() >= {"route": "api:unknown", "status": 404, "level": "info"}.items()
    assert "a-secret" not in line


@pytest.mark.parametrize(
    ("condition", "message"), [("disk_full", DISK_FULL), ("admin_shutdown", DATABASE_DOWN)]
)
@pytest.mark.parametrize("api", [False, True])
def test_an_outage_is_explained(condition, message, api, caplog):
    def fail(execute, sql, params, many, context):
        return execute(f"DO $$ BEGIN RAISE {condition}; END $$", None, False, context)

    client = Client(raise_request_exception=False)
    client.force_login(make_user("admin"))
    with connection.execute_wrapper(fail):
        answer = client.get("/api/v1/agreements/" if api else "/")
    assert answer.status_code == 503
    assert message in (answer.json()["errors"][0]["message"] if api else answer.text)
    [record] = [record for record in caplog.records if record.name == "django.request"]
    assert OutagesInBrief().filter(record)
    assert message in (line := JsonLines().format(record)) and "Traceback" not in line


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="This system has no /dev/full.")
def test_a_full_disk_is_told_from_other_failures():
    with pytest.raises(OSError) as full:
        Path("/dev/full").write_text("gas")
    assert explain_outage(full.value) == DISK_FULL
    assert explain_outage(FileNotFoundError()) is None


@pytest.mark.parametrize(("data", "kept"), [({"runtime": 0.02}, False), ({"runtime": 3}, True), ({}, True)])
def test_idle_sweeps_stay_out_of_the_log(data, kept):
    assert SlowTasksOnly().filter(logging.makeLogRecord({"data": data})) == kept


@pytest.mark.parametrize(("needed", "counted"), [(0, 1), (10**18, 0)])
def test_no_timing_is_written_to_a_full_disk(client, monkeypatch, tmp_path, needed, counted):
    def count():
        labels = {"route": "api:unknown", "method": "GET", "status": "404"}
        return requests.THIS_PROCESS.get_sample_value("citygate_request_seconds_count", labels) or 0

    monkeypatch.setenv("PROMETHEUS_MULTIPROC_DIR", str(tmp_path))
    monkeypatch.setattr(requests, "LEAST_FREE_BYTES", needed)
    before = count()
    client.get("/api/v1/nothing/")
    assert count() - before == counted
