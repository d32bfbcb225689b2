import json
from datetime import UTC, datetime, timedelta
from itertools import count

import pytest
from django.contrib.staticfiles import finders
from django.utils import timezone

from records.drafts.models import Draft
from records.journal.models import Event, Head
from records.journal.write import void
from records.planning.workcards import signing
from records.planning.workcards.opening import open_card
from tests.support.plans import template
from tests.support.story import device, event, helicopter, make_user, tell

MONDAY = datetime(2024, 3, 4, 23, 50, tzinfo=UTC)
FLIGHT = {"aircraft-1": "0601", "date-1": "today", "takeoff-1": "1030", "landing-1": "1130"}
KEYS = count()


@pytest.fixture
def technician(db):
    helicopter()
    return make_user("technician", "Unit 1")


@pytest.fixture
def client(technician, pages):
    return pages(technician)


def send(client, form="", values=None, at=MONDAY, **more):
    entry = {"key": f"k{next(KEYS)}", "typed_at": round(at.timestamp() * 1000), "form": form}
    return client.post("/offline/send/", entry | {"values": json.dumps(list((values or {}).items()))} | more)


def test_now_and_today_mean_the_moment_of_typing(client):
    send(client, "defect", {"aircraft": "0601", "start": "now", "description": "Oil leak"})
    flown = send(client, "flights", {"aircraft-1": "0601", "date-1": "today", "hours-1": "1", "defect-1": "Noise"})
    starts = Event.objects.filter(submission__source="outbox").order_by("pk").values_list("start", flat=True)
    assert sorted(starts) == [MONDAY.replace(hour=0, minute=0), MONDAY, MONDAY]
    assert flown.json()["state"] == "saved"


def test_a_flight_of_a_grounded_aircraft_is_stored_with_its_warning(client):
    tell(event("defect", "0601", "2024-03-01", reference="D-1", description="Crack"))
    answer = send(client, "flights", FLIGHT).json()
    assert answer["state"] == "saved" and "grounded" in answer["notes"][0]


def test_a_time_from_a_fast_clock_waits_and_one_far_ahead_is_a_draft(client):
    now = timezone.now()

    def report(minutes):
        start = f"{now + timedelta(minutes=minutes):%Y-%m-%d %H:%M:%S}"
        return send(client, "defect", {"aircraft": "0601", "start": start, "description": "Leak"}, now)

    early = report(9)
    assert early.status_code == 425 and 0 < int(early["Retry-After"]) <= 540
    assert not Draft.objects.exists()
    assert report(60).json()["state"] == "draft"
    ahead = send(client, "defect", {"aircraft": "0601", "start": "now", "description": "A"}, now + timedelta(hours=1))
    assert ahead.json()["state"] == "saved"


def test_an_entry_that_cannot_be_read_is_one_draft_which_its_author_puts_right(client, pages, api):
    typo = FLIGHT | {"landing-1": "11x0"}
    first, again = (send(client, "flights", typo, key="same").json() for _ in range(2))
    draft = Draft.objects.get()
    assert first == again and first["url"] == draft.get_absolute_url()
    assert "11x0" in client.get(first["url"]).text
    address = f"/record/flights/?draft={draft.pk}"
    assert pages(make_user("technician", "Unit 1", name="other")).get(address).status_code == 404
    assert api(make_user("administrator")).post(f"/api/v1/drafts/{draft.pk}/record/").status_code == 400

    form = client.get(address).context["form"]
    assert (form["date-1"].value(), list(form.errors)) == ("2024-03-04", ["landing-1"])
    for ticket in "ab":
        client.post(address, {"aircraft-1": "0601", "date-1": "2024-03-04", "hours-1": "1", "ticket": ticket})
    draft.refresh_from_db()
    assert (draft.outcome, draft.submission) == ("recorded", Event.objects.get(kind="flight").submission)


def test_a_form_that_arrived_after_the_outbox_sent_it_adds_nothing(client):
    values = {"aircraft-1": "0601", "date-1": "2024-03-04", "hours-1": "1"}
    send(client, "flights", values, key="t")
    assert client.post("/record/flights/", values | {"ticket": "t"}).status_code == 302
    assert Event.objects.filter(kind="flight").count() == 1
    assert client.get("/offline/contact/", {"ticket": "t"}).json()["saved"]


def test_refused_steps_share_a_draft_that_can_be_put_on_the_card(client, technician):
    card = open_card(technician, device("SK-1 007"), template("maintenance"))[0]

    def tick(step, was, value):
        return send(client, card=card.pk, step=step, was=was, value=value).json()["state"]

    own_changes = [("", "done"), ("done", ""), ("", "done"), ("", "done")]
    assert {tick("result_1", was, value) for was, value in own_changes} == {"saved"}
    assert [tick("result_1", "", "not_applicable"), tick("note_1", "other", "Worn")] == ["draft", "draft"]
    client.post(Draft.objects.get().get_absolute_url(), {"step": "record"})
    card.refresh_from_db()
    assert (card.steps[0]["result"], card.steps[0]["note"]) == ("not_applicable", "Worn")

    signing.cancel(technician, card.pk, "Not needed")
    assert [tick("result_2", "", "done"), tick("result_9", "", "done"), tick("result_2", "", "x")] == ["draft"] * 3


def test_another_units_card_and_aircraft_give_drafts_that_tell_nothing(technician, pages):
    card = open_card(technician, device("SK-1 007"), template("maintenance"))[0]
    tell(event("receive", "0602", "2020-01-01", aircraft_type="Mi-17", unit="Unit 2"))
    outsider, before = pages(make_user("technician", "Unit 2")), Head.read().number
    answers = send(outsider, card=card.pk, step="result_1", value="done"), send(outsider, "flights", FLIGHT)
    assert [answer.json()["state"] for answer in answers] == ["draft", "draft"]
    assert card.number not in outsider.get(answers[0].json()["url"]).text
    assert Head.read().number == before and "0601" not in outsider.get("/offline/").text


@pytest.mark.parametrize(
    "bad", [{"form": "swap"}, {"form": ""}, {"values": '[["a", 1]]'}, {"values": '[["\\ud800", ""]]'}, {"key": "a b"}]
)
def test_what_is_no_entry_is_refused(client, bad):
    assert client.post("/offline/send/", {"key": "k", "typed_at": 0, "form": "defect"} | bad).status_code == 400


def test_an_entry_never_goes_under_another_name(client):
    assert send(client, "flights", FLIGHT, typed_by="someone else").status_code == 409


def test_a_page_learns_only_of_changes_that_its_user_may_see(client, technician):
    def has_changed(as_of):
        return client.get("/offline/contact/", {"as_of": as_of}).json()["changed"]

    drawn = Head.read().number
    tell(event("receive", "0602", "2020-01-01", aircraft_type="Mi-17", unit="Unit 2"))
    assert not has_changed(drawn)
    failure = tell(event("failure", "SK-1 007", "2024-01-01"))
    assert has_changed(drawn)
    void(technician, failure.event_ids, "Wrong device")
    assert has_changed(failure.submission.number) and not has_changed(Head.read().number)


def test_a_sign_out_made_offline_ends_the_session_at_the_next_request(client):
    session = client.cookies["sessionid"].value
    client.cookies["zsl-signed-out"] = "1"
    assert client.get("/offline/").url == "/sign-in/?next=/offline/"
    del client.cookies["zsl-signed-out"]
    client.cookies["sessionid"] = session
    assert client.get("/offline/contact/").json()["user"] is None


def test_an_expired_session_leads_back_to_the_page_that_asked(client):
    client.logout()
    page = {"Referer": "http://testserver/imports/3/"}
    assert client.post("/imports/3/step/", headers=page).url == "/sign-in/?next=%2Fimports%2F3%2F"
    fragment = client.get("/jobs/1/progress/", headers=page | {"HX-Request": "true"})
    assert fragment["HX-Redirect"] == "/sign-in/?next=%2Fimports%2F3%2F"
    assert client.post("/sign-out/").url == "/sign-in/"


def test_the_manifest_names_icons_that_exist(client):
    icons = client.get("/manifest.webmanifest").json()["icons"]
    assert [bool(finders.find(icon["src"].removeprefix("/static/"))) for icon in icons] == [True, True]
