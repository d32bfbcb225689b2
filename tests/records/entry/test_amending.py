from records.drafts.models import Draft
from records.journal.models import Amendment, Event
from tests.support.story import device, event, make_user, tell


def test_a_correction_is_reviewed_and_the_second_tab_is_told_of_the_first(technician, depot, fill, pages):
    (pk,) = tell(event("flight", "0601", "2024-03-01 10:00:30", "2024-03-01 11:00")).event_ids
    first = fill(technician, f"/events/{pk}/correct/", end="1130", reason="Misread")
    second = fill(depot, f"/events/{pk}/correct/", end="1200", reason="Other")
    assert "<del>2024-03-01 11:00</del> → <ins>2024-03-01 11:30</ins>" in first.text
    assert 'value="1130"' in first.again(step="change").text
    assert not Amendment.objects.exists()
    first.again(step="confirm")
    assert f"by {technician.username}" in second.again(step="confirm").text
    flight = Event.objects.in_force().get(kind="flight")
    assert (f"{flight.start:%T}", f"{flight.end:%T}") == ("10:00:30", "11:30:00")
    assert pages(depot).get(f"/events/{pk}/void/").status_code == 302


def test_a_corrected_clock_time_stays_on_the_events_day(technician, fill):
    (pk,) = tell(event("failure", "SK-1 007", "2024-03-01 10:00")).event_ids
    fill(technician, f"/events/{pk}/correct/", start="0000", reason="Misread").again(step="confirm")
    assert f"{Event.objects.in_force().get(kind='failure').start:%F %R}" == "2024-03-01 00:00"


def test_an_untouched_form_changes_nothing_of_any_event(small_fleet, administrator, fill):
    tell(event("usage", "0601", "2025-01-01", hours=1 / 3, flights=0, description="Two\nlines"))
    for pk in Event.objects.values_list("pk", flat=True):
        page = fill(administrator, f"/events/{pk}/correct/", reason="None")
        assert page.errors == {"__all__": ["The correction changes nothing."]}


def test_both_halves_of_a_swap_are_moved_or_voided_together(technician, fill):
    fill(technician, "swap", {"device": "007"}, spare="SK-1 100", code="scheduled", start="2.3.2024 1000")
    removal = Event.objects.get(kind="remove")
    fill(technician, f"/events/{removal.pk}/correct/", start="3.3.2024 1000", reason="Day").again(step="confirm")
    removal, fitting = Event.objects.in_force().filter(start__year=2024).order_by("pk")
    assert removal.start.day == fitting.start.day == 3
    assert fill(technician, f"/events/{removal.pk}/void/", reason="Never").errors
    fill(technician, f"/events/{removal.pk}/void/", reason="Never", along=[fitting.pk]).again(step="confirm")
    assert device("SK-1 007").aircraft and not device("SK-1 100").aircraft


def test_nobody_corrects_what_they_could_not_have_entered(technician, fill, pages):
    hidden, visible = (Event.objects.get(device__serial=serial).pk for serial in ("200", "100"))
    assert pages(technician).get(f"/events/{hidden}/correct/").status_code == 404
    assert fill(technician, f"/events/{visible}/void/", reason="Mine", step="confirm").errors
    (own,) = tell(event("failure", "SK-1 007", "2024-01-01")).event_ids
    assert fill(technician, f"/events/{own}/correct/", device="SK-1 200", reason="x", step="confirm").errors
    assert not Amendment.objects.exists()


def test_a_draft_is_the_same_for_a_hidden_device_and_for_none(technician, fill, pages):
    told = []
    for serial in "200", "999":
        refused = fill(technician, "failure", device=f"SK-1 {serial}", start="1.1.2024")
        assert refused.context["may_draft"]
        draft = pages(technician).get(refused.again(step="draft").url).context["draft"]
        told.append(
            str([refused.errors, draft.refusal, draft.lines]).replace(f"1 {serial}", "").replace(f"'{serial}", "")
        )
    assert told[0] == told[1]
    assert not Event.objects.filter(kind="failure").exists()


def test_the_depot_reads_a_drafts_refusal_in_its_own_language_and_terms(technician, depot, fill, pages):
    url = fill(technician, "failure", device="SK-1 200", start="1.1.2024", step="draft").url
    assert "SK-1 200 is not known" in pages(technician).get(url).text
    assert "is not known" not in pages(depot).get(url).text
    assert "Jednostka autora nie znalazła SK-1 200" in pages(depot, "pl").get(url).text


def test_a_slip_of_ones_own_cannot_be_left_as_a_draft(technician, fill):
    page = fill(technician, "failure", device="007", start="1.1.2019", step="draft")
    assert list(page.errors) == ["start"] and not page.context["may_draft"] and not Draft.objects.exists()


def test_the_depot_edits_and_records_a_draft_once(technician, depot, fill, pages):
    url = fill(technician, "swap", {"device": "007"}, other="SK-1 201", code="scheduled", step="draft").url
    assert "Installation SK-1 201" in pages(depot).get("/").text
    assert pages(make_user("technician", "Unit 2")).get(url).status_code == 404
    assert pages(technician).post(url, {"step": "record"}).status_code == 403
    assert list(fill(depot, url, step="record").errors) == ["device-2"]
    settled = fill(depot, url, device__2="SK-1 200", step="record")
    assert device("SK-1 200").aircraft.tail == "0601"
    settled.again(step="reject", reason="Too late")
    draft = Draft.objects.get()
    assert (draft.outcome, draft.settled_by, draft.submission.source) == ("recorded", depot, "draft")
    assert "recorded" in pages(technician).get("/quality/drafts/").text


def test_drafts_through_the_api(technician, depot, api):
    def leave(name, start="2024-01-01"):
        return api(technician).post("/api/v1/drafts/", {"events": [event("failure", name, start)]})

    assert leave("SK-1 007").status_code == leave("SK-1 200", "N/A").status_code == 400
    first, twin, second = (leave(name).json()["id"] for name in ("SK-1 200", "SK-1 200", "SK-1 999"))
    assert first == twin
    assert api(make_user("technician", "Unit 2")).get("/api/v1/drafts/").json()["results"] == []
    assert api(technician).post(f"/api/v1/drafts/{first}/record/", {}).status_code == 403
    assert api(depot).post(f"/api/v1/drafts/{first}/record/", {}).json()["outcome"] == "recorded"
    assert api(depot).post(f"/api/v1/drafts/{second}/record/", {}).json()["code"] == "unknown_device"
    assert api(depot).post(f"/api/v1/drafts/{second}/reject/", {"reason": "No such"}).json()["reason"] == "No such"
    assert api(depot).post(f"/api/v1/drafts/{first}/reject/", {"reason": "x"}).json()["code"] == "already_settled"
