import pytest

from records.catalogue.models import Aircraft
from records.common.web import panels
from tests.support.story import device, event, make_user, tell

pytestmark = pytest.mark.usefixtures("small_fleet")


def url(tail="0601"):
    return Aircraft.objects.get(tail=tail).get_absolute_url()


@pytest.mark.parametrize(
    ("at", "fitted", "hours"),
    [
        ("2021-06-01", [], 0),
        ("2022-01-12", [], 0),
        ("13.01.2022", [("007", "standby")], 0),
        ("2022-05-16 08:00", [("007", "flight")], 4.5),
        ("2022-05-16 14:59", [("007", "failed")], 5.5),
        ("2022-05-16 15:00", [("012", "standby")], 5.5),
        ("", [(None, None)], 7.75),
        ("2150-01-01", [(None, None)], 7.75),
    ],
)
def test_positions_and_hours_at_any_moment(api, analyst, at, fitted, hours):
    found = api(analyst).get(f"/api/v1{url()}card/", {"at": at}).json()
    assert [(one["serial"], one["state"] and one["state"]["activity"]) for one in found["positions"]] == fitted
    assert found["hours"] == pytest.approx(hours, abs=0.001)


def test_a_transfer_does_not_change_the_date_of_installation(api, analyst):
    tell(event("transfer", "0601", "2022-03-01", unit="Unit 2"))
    found = api(analyst).get(f"/api/v1{url()}card/", {"at": "2022-04-01"}).json()
    [server] = found["positions"]
    assert (found["unit"], server["since"][:10], server["modules"][0]["serial"]) == ("Unit 2", "2022-01-13", "0031")
    assert [month["hours"] for month in found["months"][-3:]] == [1.5, 2, 0]


def test_a_device_that_went_to_another_unit_is_named_but_not_opened(pages, technician):
    response = pages(technician).get(url(), {"at": "2022-04-01"})
    assert "SK-1 007" in response.text and device("SK-1 007").get_absolute_url() not in response.text
    assert response.context["card"].positions[0].state is None


def test_positions_offer_their_actions_today_only(pages, technician, monkeypatch):
    calls = []
    monkeypatch.setitem(panels._SLOTS, "position-actions", [(1, lambda _request, *asked: calls.append(asked) or "")])
    tell(event("install", "SK-1 012", "2024-01-01", into="0601", position="spare"))
    pages(technician).get(url(), {"at": "2024-02-01"})
    assert calls == []
    pages(technician).get(url())
    aircraft = Aircraft.objects.get(tail="0601")
    assert calls == [(aircraft, "server", None, ""), (aircraft, "spare", device("SK-1 012"), False)]


def test_a_failed_device_is_offered_a_release_instead_of_another_failure(pages, technician):
    tell(event("install", "SK-1 012", "2024-01-01", into="0601", position="spare"))
    client = pages(technician)
    assert "/record/failure/?device=SK-1+012" in client.get(url()).text
    tell(event("failure", "SK-1 012", "2024-02-01"))
    for page in client.get(url()).text, client.get("/").text:
        assert "/record/failure/?device=SK-1+012" not in page
        assert "/record/release/?device=SK-1+012" in page


def test_a_bad_date_is_pointed_out(pages, api, technician):
    assert "is not a date" in pages(technician).get(url(), {"at": "yesterday"}).text
    assert api(technician).get(f"/api/v1{url()}card/", {"at": "yesterday"}).json()["errors"][0]["field"] == "at"


def test_an_outsider_finds_nothing(pages):
    client = pages(make_user("technician", "Unit 2"))
    listed = f"/events/?aircraft={Aircraft.objects.get(tail='0601').pk}"
    assert {client.get(path).status_code for path in (url(), f"/api/v1{url()}card/", listed)} == {404}
