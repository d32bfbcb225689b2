from records.journal.models import Event
from records.journal.write import correct, void
from tests.support.story import event, make_user, tell


def failure(about="SK-1 012", **fields):
    return event("failure", about, "2024-01-01", **fields)


def test_the_whole_chain_of_corrections_shows_from_any_link(technician, pages, api):
    [first] = tell(failure(code="CP", description="<b>dym</b>"), by=technician).event_ids
    [second] = correct(technician, first, failure(code="CPP"), "wrong module").event_ids
    assert "Open the correction" in pages(technician).get(f"/events/{first}/").text
    void(technician, [second], "no such failure")
    for pk, warning in (first, "was corrected"), (second, "was voided"):
        text = pages(technician).get(f"/events/{pk}/").text
        parts = warning, "<del>CP</del> → <ins>CPP</ins>", "wrong module", "no such failure", technician.username
        assert all(part in text for part in parts) and "<b>dym" not in text
        assert [v["id"] for v in api(technician).get(f"/api/v1/events/{pk}/versions/").json()["versions"]] == [
            first,
            second,
        ]
    assert {one.pk for one in pages(technician).get("/events/?standing=withdrawn").context["page"]} == {first, second}


def test_a_correction_onto_another_units_device_stays_out_of_sight(technician, administrator, pages):
    [first] = tell(failure()).event_ids
    [second] = correct(administrator, first, failure("SK-1 007", code="THEIRS"), "wrong device").event_ids
    text = pages(technician).get(f"/events/{first}/").text
    assert "was corrected" in text and "THEIRS" not in text and f"/events/{second}/" not in text
    assert {
        pages(technician).get(p).status_code for p in (f"/events/{second}/", f"/api/v1/events/{second}/versions/")
    } == {404}


def test_every_kind_has_a_page_that_links_only_to_what_opens(small_fleet, pages):
    user = make_user("analyst", "Unit 2")
    client = pages(user, "pl")
    kinds = {one.kind: one for one in Event.objects.for_user(user).order_by("-pk")}
    cells = [cell for one in kinds.values() for cell in client.get(one.get_absolute_url()).context["fields"].values()]
    assert "0601" in {cell.value for cell in cells if not cell.url}
    assert {client.get(url).status_code for url in {cell.url for cell in cells} - {""}} == {200}
