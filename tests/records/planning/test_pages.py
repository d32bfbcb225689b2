import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from records.catalogue.models import Aircraft
from records.common.web.panels import drawn
from records.planning.intervals.refresh import refresh
from records.planning.models import Bulletin, Interval, WorkCard
from records.planning.workcards import editing
from tests.support.plans import ago, bulletin, filled, interval, signed, template
from tests.support.story import PASSWORD, device, event, make_user, tell

LISTS = ["/due/", "/bulletins/", "/bulletins/by-unit/", "/bulletins/by-device/", "/work-cards/"]


@pytest.fixture
def card(technician):
    bulletin(deadline=ago(1))
    card = filled(technician, "SK-1 012", interval(months=12, hours=100, template=template("service")))
    refresh()
    return card


def typed(card, **changes):
    form = {"version": card.version, "started_at": f"{card.started_at:%Y-%m-%d %H:%M}"}
    return form | {"result_1": "done", "result_2": "done", **changes}


def test_a_cards_times_are_typed_as_on_the_job_forms(card, technician, pages):
    client, url = pages(technician), card.get_absolute_url()
    client.post(url, typed(card, started_at="31.03.2024 08:00"))
    card.refresh_from_db()
    assert "is not a time" in client.post(url, typed(card, finished_at="soon")).text
    client.post(url, typed(card, started_at="2200", finished_at="0130"))
    card.refresh_from_db()
    assert [f"{at:%d.%m %H:%M}" for at in (card.started_at, card.finished_at)] == ["31.03 22:00", "01.04 01:30"]


def test_owner_reader_and_outsider(card, technician, analyst, pages):
    url, outsider = card.get_absolute_url(), make_user("technician", "Unit 2")
    actions = [f"{url}sign/", f"{url}cancel/", f"{url}send-back/", f"/work-cards/new/{card.device_id}/"]
    for user, reads, works in (technician, 200, 200), (analyst, 200, 403), (outsider, 404, 404):
        client = pages(user, "pl")
        assert {client.get(path).status_code for path in (url, f"{url}pdf/")} == {reads}
        assert {client.get(path).status_code for path in actions} == {works}
        assert {client.post(path).status_code for path in (url, *actions)} == {works}
        for path in "/due/", "/bulletins/by-device/", "/work-cards/", Bulletin.objects.get().get_absolute_url():
            assert ("SK-1 012" in client.get(path).text) == (user != outsider)
    nobody = pages(make_user("technician"))
    for path in [*LISTS, "/due/intervals/", "/work-cards/templates/"]:
        assert not any(text in nobody.get(path).text for text in ("Task Y", "B/1", "A service"))


def test_a_serial_alone_opens_a_card_unless_two_types_share_it(technician, pages):
    def chosen(**asked):
        return pages(technician).get("/work-cards/new/", asked)

    assert chosen(serial="012").url == f"/work-cards/new/{device('SK-1 012').pk}/"
    tell(event("receive", "CP 012", ago(1), unit="Unit 1"))
    assert "CP, SK-1. Choose one." in chosen(serial="012").text
    assert chosen(serial="012", device_type="CP").url == f"/work-cards/new/{device('CP 012').pk}/"
    assert "No device that you can work on" in chosen(serial="none").text


def test_a_unit_reads_but_cannot_sign_the_depots_card_for_its_device(technician, pages):
    card = filled(make_user("technician", "Depot"), "SK-1 012", template())
    client = pages(technician)
    assert "Review and sign" not in client.get(card.get_absolute_url()).text
    assert client.post(f"{card.get_absolute_url()}sign/", {"version": 2, "password": PASSWORD}).status_code == 403


def test_lists_take_as_many_queries_with_ten_times_the_rows(card, technician, pages):
    client = pages(technician)

    def queries():
        with CaptureQueriesContext(connection) as captured:
            assert {client.get(path).status_code for path in LISTS} == {200}
        return len(captured)

    queries()
    before = queries()
    tell(*[event("receive", f"SK-1 9{n}", "2024-01-01", unit="Unit 1") for n in range(10)])
    for n in range(10):
        filled(technician, f"SK-1 9{n}", bulletin(f"C/{n}"))
    assert "The due dates of 10 devices are being recomputed" in client.get("/due/").text
    refresh()
    assert queries() == before


def test_the_due_list_filters_sorts_and_exports(card, analyst, pages):
    interval(code="Z", months=1200)
    refresh()

    def exported(**asked):
        content = b"".join(pages(analyst).get("/due/", {"format": "csv", **asked}).streaming_content)
        return [line.split(",")[:5] for line in content.decode().splitlines()[1:]]

    assert exported(state="overdue", sort="-device") == [["overdue", "SK-1", s, "Task Y", "Y"] for s in ("012", "007")]
    assert exported(unit="unit 2", within=0) == [["overdue", "SK-1", "007", "Task Y", "Y"]]
    assert "There is a problem" in pages(analyst).get("/due/", {"within": "x", "unit": "?"}).text


def test_a_clash_keeps_what_was_typed_and_shows_the_other_value(card, technician, administrator, pages):
    editing.edit(administrator, card.pk, card.version, {"findings": "Theirs", "note_1": "5 V"})
    client = pages(technician)
    page = client.post(card.get_absolute_url(), typed(card, findings="Mine", note_2="12 V"))
    assert "Meanwhile this was changed to: Theirs" in page.text
    again = {name: value for name, value in page.context["form"].data.items() if value is not None}
    assert client.post(card.get_absolute_url(), again).status_code == 302
    card.refresh_from_db()
    assert (card.findings, [step["note"] for step in card.steps]) == ("Mine", ["5 V", "12 V"])


def test_saving_twice_adds_a_part_once_and_a_locked_card_shows_what_was_typed(card, technician, pages):
    client, form = pages(technician), typed(card, part_id="a", part_name="Przewód", part_quantity="0,5")
    assert [client.post(card.get_absolute_url(), form).status_code for _ in range(2)] == [302, 302]
    card.refresh_from_db()
    assert [(part["name"], part["quantity"]) for part in card.parts] == [("Przewód", 0.5)]
    signed(technician, card)
    page = client.post(card.get_absolute_url(), typed(card, findings="A long story")).text
    assert "A long story" in page and "was not saved" in page
    assert client.get(f"{card.get_absolute_url()}pdf/").content.startswith(b"%PDF")


def test_guessing_the_password_at_signing_is_throttled(card, technician, pages, settings):
    settings.AXES_ENABLED = True
    client, url = pages(technician), f"{card.get_absolute_url()}sign/"
    assert "not your password" in client.post(url, {"version": card.version, "password": "guess"}).text
    for _ in range(settings.AXES_FAILURE_LIMIT):
        client.post(url, {"version": card.version, "password": "guess"})
    assert client.post(url, {"version": card.version, "password": PASSWORD}).status_code == 429
    assert WorkCard.objects.get().state == "open"


def test_panels_are_right_before_any_worker_has_run(card, technician, rf):
    request = rf.get("/")
    request.user = technician
    home = drawn("home", request)
    assert "Task Y" in home and "Bulletin B/1 is overdue on 1 device." in home and "SK-1 007" not in home
    tell(
        event("service", "SK-1 012", ago(1), ago(1), code="Y"),
        event("install", "SK-1 012", ago(0), into="0601", position="server"),
    )
    for slot, subject in ("device", device("SK-1 012")), ("aircraft", Aircraft.objects.get(tail="0601")):
        assert all(text in drawn(slot, request, subject) for text in ("not due yet", "B/1", card.number))
    assert "Open a work card" in drawn("device-actions", request, device("SK-1 012"))
    assert "Open a work card" not in drawn("device-actions", request, device("SK-1 007"))


def test_an_administrator_adds_a_bulletin_and_changes_an_interval_with_an_audit_trail(card, administrator, pages):
    client, task = pages(administrator), Interval.objects.get()
    form = {
        "device_type": task.device_type_id,
        "name": "Y",
        "code": "Y",
        "kind": "service",
        "months": 6,
        "active": "on",
    }
    form |= dict.fromkeys(["tolerance_days", "tolerance_hours", "tolerance_flights"], 0)
    assert client.post(f"/admin/planning/interval/{task.pk}/change/", form).status_code == 302
    assert list(task.history.values_list("months", "history_user")) == [(6, administrator.pk), (12, None)]
    form = {"number": "B/2", "title": "T", "kind": "design", "revisions-0-code": "A"}
    form |= {"revisions-0-issued_on": "2024-01-01", "applicability-0-device_type": task.device_type_id}
    for prefix in "revisions", "applicability":
        form |= {f"{prefix}-TOTAL_FORMS": 1, f"{prefix}-INITIAL_FORMS": 0}
    assert client.post("/admin/planning/bulletin/add/", form).status_code == 302
    assert Bulletin.objects.get(number="B/2").applies_to(device("SK-1 007"))


def test_an_interval_that_no_card_names_can_be_deleted(card, administrator, pages):
    unused = interval(code="Z", months=3)
    refresh()
    for task in Interval.objects.all():
        pages(administrator).post(f"/admin/planning/interval/{task.pk}/delete/", {"post": "yes"})
    assert list(Interval.objects.all()) == [card.interval] != [unused]
