import threading
from datetime import timedelta

import pytest
from axes.models import AccessAttempt
from django.core.files.uploadedfile import SimpleUploadedFile
from django.db import OperationalError, connection
from django.utils import timezone

from records.catalogue.models import Aircraft, Unit
from records.journal.models import Event
from records.planning.workcards.opening import open_card
from records.resending import keys
from records.resending.models import SavedRequest
from tests.support.plans import template
from tests.support.story import PASSWORD, device, event, helicopter, make_user

SORTIE = event("flight", "0601", "2024-03-04", hours=1)
TYPED = {"aircraft-1": "0601", "date-1": "2024-03-04", "hours-1": "1"}


@pytest.fixture
def technician(db):
    helicopter()
    return make_user("technician", "Unit 1")


def send(client, key, body=SORTIE, address="events/", **options):
    return client.post(f"/api/v1/{address}", body, headers={keys.HEADER: key}, **options)


def flights():
    return Event.objects.in_force().filter(kind="flight").count()


def test_the_same_key_gives_the_first_answer_even_after_a_void(technician, api):
    client = api(technician)
    first = send(client, "a", SORTIE)
    client.post(f"/api/v1/events/{first.json()['events'][0]}/void/", {"reason": "Wrong aircraft"})
    again = send(client, "a", dict(reversed(SORTIE.items())))
    assert (again.status_code, again.json(), again["Idempotent-Replayed"]) == (201, first.json(), "true")
    assert flights() == 0


def test_only_a_new_key_makes_an_equal_untimed_flight_a_second_sortie(technician, api, pages):
    client = api(technician)
    assert [send(client, key).json()["stored"] for key in "ab"] == [1, 1]
    assert client.post("/api/v1/events/", SORTIE).json()["stored"] == 0
    row = {"aircraft": "0601", "date": "2024-03-04", "hours": 1}
    assert send(client, "c", {"rows": [row]}, "record/flights/").json()["stored"] == 1
    for ticket in "dde":
        pages(technician).post("/record/flights/", TYPED | {"ticket": ticket})
    assert flights() == 5
    timed = event("flight", "0601", "2024-03-05 10:00", "2024-03-05 11:00")
    assert [send(client, key, timed).json()["stored"] for key in "fg"] == [1, 0]


def test_a_key_belongs_to_one_user_and_one_request(technician, api):
    client = api(technician)
    send(client, "a")
    for answer in send(client, "a", SORTIE | {"hours": 2}), send(client, "a", address="drafts/"):
        assert (answer.status_code, answer.json()["code"]) == (422, "key_reused")
    assert send(api(make_user("technician", "Unit 1", name="other")), "a").json()["stored"] == 1
    assert flights() == 2


@pytest.mark.parametrize("key", ["", "k" * 256, "klucz-ó"])
def test_a_bad_key_is_refused(technician, api, key):
    answer = send(api(technician), key)
    assert (answer.status_code, answer.json()["code"], flights()) == (400, "bad_key", 0)


def test_a_refused_request_leaves_its_key_free(technician, api):
    client = api(technician)
    assert send(client, "a", SORTIE | {"hours": "many"}).status_code == 400
    assert send(client, "a").status_code == 201


def test_a_key_is_forgotten_after_its_time(technician, api):
    client = api(technician)
    send(client, "a")
    SavedRequest.objects.update(saved_at=timezone.now() - keys.REMEMBERED - timedelta(minutes=1))
    send(client, "b")
    assert SavedRequest.objects.count() == 1


def test_nothing_is_stored_if_the_key_cannot_be(technician, api, pages, monkeypatch):
    def full(*_):
        raise OperationalError("database or disk is full")

    monkeypatch.setattr(keys, "keep", full)
    answers = send(api(technician), "a"), pages(technician).post("/record/flights/", TYPED | {"ticket": "t"})
    assert [answer.status_code for answer in answers] == [503, 503]
    assert (flights(), SavedRequest.objects.count()) == (0, 0)


def test_four_at_once_store_one(transactional_db, technician, api):
    answers = []

    def ask(client):
        answers.append(send(client, "a").json())
        connection.close()

    threads = [threading.Thread(target=ask, args=[api(technician)]) for _ in range(4)]
    [thread.start() for thread in threads]
    [thread.join() for thread in threads]
    assert (answers, flights()) == ([answers[0]] * 4, 1)


def test_other_routes_and_uploads_take_the_key(technician, administrator, api):
    client = api(administrator)
    made = [send(client, "unit", {"name": "Unit 9"}, "units/") for _ in range(2)]
    assert [answer.status_code for answer in made] == [201, 201]
    address = f"/api/v1/units/{made[0].json()['id']}/"
    for key, name in ("a", "Unit 10"), ("b", "Unit 11"), ("a", "Unit 10"):
        assert client.patch(address, {"name": name}, headers={keys.HEADER: key}).json()["name"] == name
    assert Unit.objects.latest("pk").name == "Unit 11"

    def upload(content):
        body = {"file": SimpleUploadedFile("scan.txt", content), "aircraft": Aircraft.objects.get().pk}
        return send(client, "scan", body, "documents/", format="multipart")

    first, again, other = upload(b"A protocol"), upload(b"A protocol"), upload(b"Another")
    assert (first.json()["size"], again.status_code, other.status_code) == (10, 201, 422)


def test_a_wrong_password_stays_counted_and_no_password_is_hashed(technician, api):
    card, client = open_card(technician, device("SK-1 007"), template("maintenance"))[0], api(technician)
    steps = [{"number": number, "result": "done"} for number in (1, 2)]
    client.patch(f"/api/v1/work-cards/{card.pk}/", {"version": 1, "steps": steps})

    def sign(password):
        return send(client, "a", {"version": 2, "password": password}, f"work-cards/{card.pk}/sign/")

    assert (sign("wrong").status_code, AccessAttempt.objects.count()) == (400, 1)
    assert sign(PASSWORD).json() == sign("left out of the fingerprint").json()


def test_any_form_takes_a_ticket(administrator, pages):
    client, ticket = pages(administrator), "0" * 32
    answers = [client.post("/admin/records/unit/add/", {"name": "Unit 9", "ticket": ticket}) for _ in range(2)]
    assert [answer.status_code for answer in answers] == [302, 302]
    assert f"zsl-saved-{ticket}" in answers[1].cookies
    assert (Unit.objects.count(), keys.was_saved(administrator, ticket)) == (1, True)


def test_a_form_is_never_saved_under_another_name(technician, pages):
    answer = pages(technician).post("/record/flights/", TYPED | {"ticket": "t", "typed_by": "someone else"})
    assert (answer.status_code, flights()) == (409, 0)
