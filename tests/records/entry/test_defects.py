"""A defect from its report to its end, by the forms."""

from datetime import date

import pytest
from django.urls import reverse

from analytics.missions.shipped import apply_shipped
from records.accounts.models import Grant
from records.catalogue.models import Aircraft, AircraftType
from records.defects.history import open_defects
from records.journal.models import Event, Head
from records.journal.write import void
from records.status.aircraft import status_of
from tests.support.story import PASSWORD, device, event, tell

OURS = {"aircraft": "0601"}


@pytest.fixture
def defect(hangar):
    tell(event("defect", "0601", "2024-03-01 11:00", reference="D-1", description="No picture"))


def ours():
    return Aircraft.objects.get(tail="0601")


def still_open():
    return {one.number: one for one in open_defects([ours().pk])}


def test_each_report_gets_a_number_that_was_never_used(technician, defect, fill, api):
    void(technician, [Event.objects.get(kind="defect").pk], "Wrong aircraft")
    fill(technician, "defect", OURS, description="Vibration", code="65")
    sent = {**OURS, "description": "Oil leak", "start": "2024-03-02 10:00"}
    assert [api(technician).post("/api/v1/record/defect/", sent).status_code for _ in range(2)] == [201, 200]
    assert {number: one.event.code for number, one in still_open().items()} == {"D-2": "65", "D-3": ""}
    assert status_of(ours()).status == "grounded"


@pytest.mark.parametrize(
    ("flown", "found"),
    [
        ({"takeoff__1": "1000", "landing__1": "1100"}, "01 11:00"),
        ({"takeoff__1": "1000", "hours__1": "1:30"}, "01 11:30"),
        ({"hours__1": "1"}, "01 23:59"),
    ],
)
def test_a_defect_on_the_flight_form_dates_from_the_landing(technician, fill, flown, found):
    saved = fill(technician, "flights", OURS, date__1="1.3.2024", defect__1="Vibration", system__1="65", **flown)
    assert saved.status_code == 302
    reported = still_open()["D-1"].event
    assert (f"{reported.start:%d %H:%M}", reported.code, reported.description) == (found, "65", "Vibration")


def test_a_deferral_keeps_its_terms_when_corrected_or_renewed(technician, defect, fill):
    mission = apply_shipped(AircraftType.objects.all()).missions.first().name
    assert list(fill(technician, "defer", OURS, code="A").errors) == ["code"]
    terms = {"description": "By day only", "barred": [mission], "approver": "Chief engineer", "hours": "10"}
    fill(technician, "defer", OURS, code="C", start="1.3.2024 1200", **terms)
    given = still_open()["D-1"].deferral
    assert (given.last_day, given.allowed, given.barred_missions) == (date(2024, 3, 11), {"hours": 10}, [mission])

    correction = reverse("correct-event", args=[given.event.pk])
    fill(technician, correction, end="5.3.2024", reason="A slip").again(step="confirm")
    corrected = still_open()["D-1"].deferral
    assert (corrected.last_day, corrected.barred_missions) == (date(2024, 3, 5), [mission])
    assert corrected.event.approver == "Chief engineer"

    fill(technician, "defer", OURS, code="D", start="4.3.2024")
    renewed = still_open()["D-1"].deferral
    assert (renewed.event.code, renewed.event.description, renewed.barred_missions) == ("D", "By day only", [mission])


def test_a_deferral_whose_days_are_already_over_is_asked_about(technician, defect, fill):
    assert "stays grounded" in fill(technician, "defer", OURS, code="B", start="20.3.2024").text
    assert not still_open()["D-1"].deferrals


def test_a_rectification_says_what_was_done(technician, defect, fill):
    assert list(fill(technician, "rectify", OURS).errors) == ["description"]
    assert list(fill(technician, "rectify", OURS, description="Cable", start="1.2.2024").errors) == ["start"]
    fill(technician, "rectify", OURS, description="Cable replaced")
    assert status_of(ours()).status == "serviceable"


def test_tracing_records_the_failure_and_the_swap_rectifies(technician, defect, fill):
    traced = fill(technician, "trace", {"aboard": "0601"}, device="SK-1 007")
    failure = Event.objects.get(kind="failure")
    assert (failure.reference, failure.description, failure.start.hour) == ("D-1", "No picture", 11)
    assert traced.url.startswith("/record/swap/")
    fill(technician, "trace", {"device": "SK-1 007"})
    fill(technician, "swap", {"device": "SK-1 007"}, spare="SK-1 100")
    assert Event.objects.filter(kind="failure").count() == 1
    assert Event.objects.get(kind="rectification").description == "SK-1 007 replaced by SK-1 100."
    assert status_of(ours()).status == "serviceable"


def test_a_defect_is_not_traced_to_what_came_aboard_later(technician, defect, fill):
    tell(event("install", "SK-1 100", "2024-04-01", into="0601", position="spare"))
    assert list(fill(technician, "trace", {"device": "SK-1 100"}).errors) == ["device"]
    assert list(fill(technician, "trace", {"aboard": "0601"}, device="SK-1 200").errors) == ["device"]


def test_a_swap_leaves_other_defects_open(technician, defect, fill):
    fill(technician, "swap", {"device": "SK-1 007"}, spare="SK-1 100", code="scheduled")
    assert list(still_open()) == ["D-1"]


def test_forms_are_offered_only_to_those_with_the_grant(technician, defect, pages):
    Grant.objects.create(user=technician, may_defer=True)
    client = pages(technician)
    for url in "/record/", ours().get_absolute_url(), Event.objects.get(kind="defect").get_absolute_url():
        page = client.get(url).text
        assert "/record/defer/" in page
        assert "/record/rectify/" not in page
    assert [client.get(f"/record/{slug}/").status_code for slug in ("release", "rectify")] == [403, 403]
    assert "D-1" not in client.get("/record/swap/", {"device": "SK-1 007"}).context["form"].as_div()


def test_a_release_says_what_was_done_and_a_program_is_warned(technician, fill, api):
    tell(event("failure", "SK-1 007", "2024-01-01"))
    assert list(fill(technician, "release", {"device": "SK-1 007"}).errors) == ["description"]
    answer = api(technician).post("/api/v1/record/release/", {"device": "SK-1 007"})
    assert (answer.status_code, answer.json()["warnings"][0]["code"]) == (201, "work_not_described")


@pytest.mark.parametrize(
    ("slug", "typed"),
    [
        ("release", {"device": "SK-1 007"}),
        ("rectify", {**OURS, "defect": "D-1"}),
        ("swap", {"device": "SK-1 007", "spare": "SK-1 100", "code": "failed", "rectifies": ["D-1"]}),
    ],
)
def test_a_site_can_require_a_signature(technician, defect, fill, api, settings, slug, typed):
    settings.ZSL_SIGN_RELEASES = True
    typed, before = {**typed, "description": "Done"}, Head.read().number
    assert api(technician).post(f"/api/v1/record/{slug}/", typed).status_code == 400
    page = fill(technician, slug, **typed, password="not this one")
    assert list(page.errors) == ["password"]
    assert "not this one" not in page.text
    assert Head.read().number == before
    assert page.again(password=PASSWORD).status_code == 302
    assert technician.submissions.get().note == "Signed with a password"


def test_a_swap_that_rectifies_nothing_needs_no_signature(technician, defect, fill, settings):
    settings.ZSL_SIGN_RELEASES = True
    fill(technician, "swap", {"device": "SK-1 007"}, spare="SK-1 100", code="scheduled")
    assert device("SK-1 100").aircraft == ours()
