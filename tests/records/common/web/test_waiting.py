"""A save behind a long writer. This runs on SQLite and on PostgreSQL."""

import threading
from contextlib import closing, contextmanager

import pytest
from django.db import connection, transaction

from records.common.web import waiting
from records.journal.models import Head
from tests.support.story import event, helicopter

pytestmark = pytest.mark.django_db(transaction=True)
FLIGHT = event("flight", "0601", "2024-03-01", hours=1)


@contextmanager
def long_writer():
    locked, done = threading.Event(), threading.Event()

    def write():
        with closing(connection), transaction.atomic():
            Head.lock()
            locked.set()
            done.wait(100)

    writer = threading.Thread(target=write)
    writer.start()
    try:
        assert locked.wait(60)
        yield
    finally:
        done.set()
        writer.join()


@pytest.fixture(autouse=True)
def impatient(settings):
    settings.ZSL_SAVE_WAIT = 1
    yield
    # The limit stays with the connection.
    connection.close()


def test_the_api_answers_503_and_those_queued_behind_do_not_wait_again(api, administrator, settings, monkeypatch):
    monkeypatch.setattr(waiting, "JUST_AFTER_SECONDS", 60)
    helicopter()
    client = api(administrator)
    with long_writer():
        answer = client.post("/api/v1/events/", FLIGHT)
        settings.ZSL_SAVE_WAIT = 3600
        assert client.post("/api/v1/events/", FLIGHT).status_code == 503
        assert client.get("/api/v1/events/").status_code == 200
    assert (answer.status_code, answer.json()["code"], answer["Retry-After"]) == (503, "unavailable", "5")
    assert "Nothing was stored" in answer.json()["detail"]
    assert Head.read().number == 1
    assert client.post("/api/v1/events/", FLIGHT).status_code == 201


def test_a_page_says_so_in_the_users_language(pages, administrator):
    helicopter()
    client = pages(administrator, "pl")
    with long_writer():
        answer = client.post("/record/failure/", {"device": "SK-1 007", "start": "2024-03-01"})
    assert answer.status_code == 503 and "Niczego nie zapisano" in answer.text
    assert Head.read().number == 1
