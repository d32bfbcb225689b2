"""Calculations take turns, and never hold more than their share of a server's threads."""

import threading
from concurrent.futures import ThreadPoolExecutor, as_completed
from itertools import islice

import pytest

from analytics.studies.kinds import kinds
from analytics.studies.models import Study
from records.common.jobs.dispatch import RUN_JOB, EmbeddedWorker
from records.common.web import calculations
from records.common.web.calculations import TooManyCalculations, calculation_turn


@pytest.fixture(autouse=True)
def impatient(monkeypatch):
    monkeypatch.setattr(calculations, "ENTRY_SECONDS", 0.01)


def test_those_past_the_queue_are_refused_and_the_rest_take_turns(settings):
    settings.ZSL_CALC_QUEUE = 3
    go, running = threading.Event(), []

    def calculate():
        with calculation_turn():
            running.append(1)
            go.wait(60)
            together = len(running)
            running.pop()
            return together

    with ThreadPoolExecutor(8) as server:
        finished = as_completed([server.submit(calculate) for _request in range(8)])
        refusals = [type(one.exception()) for one in islice(finished, 5)]
        go.set()
        assert refusals == [TooManyCalculations] * 5
        assert [one.result() for one in finished] == [1, 1, 1]


def test_a_full_queue_refuses_calculations_and_nothing_else(settings, api, administrator, small_fleet):
    settings.ZSL_CALC_QUEUE = 1
    client, example = api(administrator), kinds()["structure"].examples[0]
    study = {"kind": "structure", "name": "Mine", "inputs": example.inputs()}
    flight = {"kind": "flight", "aircraft": "0601", "start": "2024-03-01", "hours": 1}
    with calculation_turn():
        refused = client.post("/api/v1/calc/trend/", {})
        assert (refused.status_code, refused.json()["code"], refused["Retry-After"]) == (429, "throttled", "5")
        assert client.get("/api/v1/forecast/?device_type=SK-1").status_code == 429
        assert client.post("/api/v1/studies/", study).status_code == 429
        assert client.get("/api/v1/readiness/").status_code == 200
        assert client.post("/api/v1/events/", flight).status_code == 201
    assert not Study.objects.exists()
    assert client.post("/api/v1/calc/trend/", {}).status_code == 400
    assert client.post("/api/v1/studies/", study).status_code == 201


def test_a_request_that_holds_a_transaction_does_not_queue(db, monkeypatch):
    monkeypatch.setattr(calculations, "TURN_SECONDS", 3600)
    with calculation_turn(), pytest.raises(TooManyCalculations), calculation_turn():
        pass


def test_long_jobs_leave_threads_for_the_results_of_a_save(settings, monkeypatch):
    settings.CELERY_BEAT_SCHEDULE = {}
    refreshed = threading.Event()
    monkeypatch.setattr("records.common.jobs.running.run_job.run", lambda _pk: refreshed.wait(60))
    monkeypatch.setattr("records.common.derived.tasks.refresh_derived.run", refreshed.set)
    with EmbeddedWorker() as worker:
        for pk in range(10):
            worker.put(RUN_JOB, (pk,))
        worker.put("zsl.refresh_derived")
        assert refreshed.wait(30)
