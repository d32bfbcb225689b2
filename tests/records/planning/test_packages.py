import pytest
from django.core.exceptions import PermissionDenied

from records.journal.twins import merge
from records.journal.write import void
from records.planning.models import WorkCard, WorkPackage
from records.planning.packages.gathering import draft, gather
from records.planning.packages.progress import progress
from records.planning.workcards import signing
from records.planning.workcards.locking import CardError
from tests.support.plans import ago, aircraft_interval, bulletin, filled, interval, item, signed
from tests.support.story import event, helicopter, make_user, tell


@pytest.fixture
def crew(db):
    """A technician of Unit 1. Its helicopter came 200 days ago, and flew 80 hours in 40 flights soon after."""
    helicopter(ago(200))
    tell(event("usage", "0601", ago(190), ago(170), hours=80, flights=40))
    return make_user("technician", "Unit 1")


def needs(hours=None, days=None):
    lines = draft(item("0601"), hours, days).lines
    return {line.title.split()[0]: line.included_in.code if line.included_in else line.need for line in lines}


def states(package, user):
    return {one.line.title.split()[0]: one.state for one in progress(package, user).lines}


def test_a_window_takes_in_what_is_due_and_what_falls_due_up_to_its_edge(crew):
    aircraft_interval("H50", hours=50), aircraft_interval("H100", hours=100)
    interval(code="D230", days=230), interval("CP", code="F50", flights=50)
    assert set(needs(hours=0)) == set(needs(hours=19.9, days=29)) == {"H50"}
    # Ten flights are left, and a flight has taken two hours.
    assert set(needs(hours=20)) == {"H50", "H100", "F50"}
    assert set(needs(days=30)) == {"H50", "D230"}


def test_days_take_in_the_hours_that_recent_flying_will_use(crew):
    aircraft_interval(hours=200)
    tell(event("usage", "0601", ago(50), ago(10), hours=90))
    assert (needs(days=25), needs(days=35)) == ({}, {"H100": "card"})


def test_a_task_that_is_named_by_its_code_says_it_once(crew):
    aircraft_interval("H50", hours=50, name="H50")
    assert [line.title for line in draft(item("0601"), 0, None).lines] == ["H50"]


def test_a_bulletin_is_gathered_by_its_deadline(crew):
    bulletin("B/1", deadline=ago(-10)), bulletin("B/2", deadline=ago(-40)), bulletin("B/3")
    package, _new = gather(crew, item("0601"), None, 30)
    assert states(package, crew) == {"B/1": "to_do"}
    signed(crew, filled(crew, "SK-1 007", package.lines.get().bulletin))
    assert states(package, crew) == {"B/1": "done"}


def test_an_aircrafts_bulletin_that_repeats_by_hours_is_done_once_for_the_package(crew):
    repeating = bulletin(ranges=[("Mi-17", "", "")], hours=100, repeat_hours=50)
    package, _new = gather(crew, item("0601"), 100, None)
    assert states(package, crew) == {"B/1": "to_do"}
    signed(crew, filled(crew, "0601", repeating))
    assert states(package, crew) == {"B/1": "done"}
    assert (needs(hours=49), needs(hours=50)) == ({}, {"B/1": "card"})


def test_only_work_that_nothing_else_covers_gets_a_new_card(crew):
    aircraft_interval("H25", hours=25), aircraft_interval("H500", hours=500, includes=["H25"])
    aircraft_interval("H100", hours=100, includes=["H25"])
    interval(code="h100", hours=90)
    interval(code="LIFE", kind="life", hours=95), interval(code="TBO", kind="overhaul", hours=99, needs_depot=True)
    begun = filled(make_user("administrator"), "CP 1", interval("CP", code="C", hours=85))
    assert needs(hours=25) == {
        "H100": "card", "H25": "H100", "h100": "H100", "C": "card", "LIFE": "replace", "TBO": "send",
    }  # fmt: skip
    package, _new = gather(crew, item("0601"), 25, None)
    assert sorted(WorkCard.objects.values_list("code", flat=True)) == ["C", "H100"]
    assert package.lines.get(interval__code="C").card == begun
    assert gather(crew, item("0601"), 25, None) == (package, False)


def test_of_two_tasks_that_include_each_other_one_keeps_its_card(crew):
    first = aircraft_interval("A", hours=50)
    aircraft_interval("B", hours=60, includes=["A"])
    first.includes = ["B"]
    first.save()
    assert list(needs(hours=0).values()).count("card") == 1


def test_progress_follows_the_journal(crew, administrator):
    aircraft_interval("H25", hours=25)
    inspection = aircraft_interval("H100", hours=100, includes=["H25"])
    interval("CP", code="LIFE", kind="life", hours=95), interval(code="TBO", hours=99, needs_depot=True)
    package, _new = gather(crew, item("0601"), 50, None)
    assert set(states(package, crew).values()) == {"to_do"}

    card = signed(crew, filled(crew, "0601", inspection))
    tell(event("remove", "CP 1", ago(1)), event("extension", "SK-1 007", ago(1), code="TBO", reference="7", hours=90))
    assert states(package, crew) == {"H25": "done", "H100": "done", "LIFE": "removed", "TBO": "not_due"}
    assert progress(package, crew).is_complete

    void(administrator, card.event_ids, "The wrong aircraft")
    assert (progress(package, crew).settled, states(package, crew)["H100"]) == (2, "to_do")


def test_a_cancelled_card_leaves_its_line_to_do_until_another_is_signed(crew, pages):
    task = aircraft_interval(hours=100)
    package, _new = gather(crew, item("0601"), 25, None)
    signing.cancel(crew, package.lines.get().card_id, "No hangar free")
    assert f"?source=interval-{task.pk}" in pages(crew).get(package.get_absolute_url()).text
    card = signed(crew, filled(crew, "0601", task))
    [line] = progress(package, crew).lines
    assert (line.state, line.card) == ("done", card)


def test_a_package_follows_its_aircraft_through_a_merge(crew, administrator):
    aircraft_interval(hours=100)
    package, _new = gather(crew, item("0601"), 25, None)
    tell(event("receive", "601", ago(300), aircraft_type="Mi-17", unit="Unit 1"))
    merge(administrator, item("0601"), item("601"), "One aircraft")
    [line] = progress(WorkPackage.objects.for_user(crew).get(aircraft__tail="601"), crew).lines
    assert (line.state, line.card) == ("to_do", package.lines.get().card)


def test_nothing_is_stored_for_an_empty_window_or_for_a_reader(crew):
    aircraft_interval(hours=100)
    with pytest.raises(CardError, match="Nothing falls due"):
        gather(crew, item("0601"), 5, 5)
    with pytest.raises(PermissionDenied):
        gather(make_user("analyst"), item("0601"), 50, None)
    assert not WorkPackage.objects.exists() and not WorkCard.objects.exists()


def test_the_pages_lead_from_the_aircraft_to_a_package_and_back(crew, pages):
    client, aircraft = pages(crew), item("0601")
    planning = f"/work-cards/packages/new/{aircraft.pk}/"
    assert planning not in client.get(aircraft.get_absolute_url()).text
    aircraft_interval(hours=100)
    assert planning in client.get(aircraft.get_absolute_url()).text
    assert "Give hours, days or both." in client.get(planning, {"hours": "", "days": ""}).text
    assert "a new card" in client.get(planning).text and not WorkCard.objects.exists()
    page = client.post(planning, {"hours": "20,5"}, follow=True)
    package = WorkPackage.objects.get(hours=20.5)
    assert "Settled: 0 of 1" in page.text and WorkCard.objects.get().number in page.text
    for address in aircraft.get_absolute_url(), "/work-cards/packages/?aircraft=0601":
        assert package.number in client.get(address).text
    assert client.get(f"/work-cards/packages/{package.pk}/pdf/").content.startswith(b"%PDF")


def test_the_api_gathers_once_and_names_what_is_wrong(crew, api):
    def post(**body):
        return api(crew).post("/api/v1/work-packages/", {"aircraft": "0601", **body}, format="json")

    task = aircraft_interval(hours=100)
    assert [post(**body).status_code for body in ({}, {"hours": "nan"}, {"days": -1})] == [400] * 3
    assert post(hours=1).json()["code"] == "nothing_due"
    first, again = post(hours=25), post(hours=25)
    assert (first.status_code, again.status_code, again.json()) == (201, 200, first.json())
    [line] = first.json()["progress"]["lines"]
    assert (line["interval"], line["serial"], line["card_state"]) == (task.pk, None, "open")
    assert line["left"] == {"hours": 20}
    assert api(crew).get("/api/v1/work-packages/?aircraft=0601").json()["results"][0]["id"] == first.json()["id"]
