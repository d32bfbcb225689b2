from datetime import date

import pytest

from records.accounts.models import Grant, Right, User
from records.catalogue.models import Aircraft, AircraftType
from records.journal.grants import has_right
from records.journal.models import Event
from records.journal.problems import JournalError
from records.journal.write import correct, void
from tests.support.plans import ago, filled, template
from tests.support.story import PASSWORD, device, event, make_user, refused, tell

FAILURE = event("failure", "SK-1 012", "2024-01-01")
RELEASE = event("release", "SK-1 012", "2024-01-02")


@pytest.fixture
def other_type(small_fleet):
    tell(event("receive", "0901", "2023-01-01", aircraft_type="W-3", unit="Unit 1"))
    return AircraftType.named("W-3")


def aircraft(tail):
    return Aircraft.objects.get(tail=tail)


def rights(user, item, on=None):
    return [right for right in Right if has_right(user, right, item, on)]


def test_a_grant_limits_its_own_user_and_newcomers_but_nobody_else(technician, other_type, analyst):
    colleague = make_user("technician", "Unit 1", name="colleague")
    Grant.objects.create(user=technician, aircraft_type=other_type, may_sign=True)
    assert (rights(technician, aircraft("0901")), rights(technician, aircraft("0601"))) == (["sign"], [])
    assert rights(User.objects.get(pk=colleague.pk), aircraft("0601")) == ["sign", "defer", "release"]
    assert rights(make_user("technician", "Unit 1", name="newcomer"), aircraft("0601")) == []
    assert rights(analyst, aircraft("0601")) == []


def test_a_grant_lasts_through_its_last_day_and_leaves_nothing_behind(technician):
    grant = Grant.objects.create(user=technician, may_defer=True, valid_until=date(2025, 3, 31))
    assert rights(technician, aircraft("0601"), date(2025, 3, 31)) == ["defer"]
    assert rights(technician, aircraft("0601"), date(2025, 4, 1)) == []
    grant.delete()
    assert rights(User.objects.get(pk=technician.pk), aircraft("0601"), date(2025, 3, 31)) == []


def test_a_loose_device_goes_by_the_aircraft_that_it_last_came_off(technician, other_type):
    Grant.objects.create(user=technician, aircraft_type=other_type, may_release=True)
    tell(event("receive", "SK-1 050", "2023-01-01", unit="Unit 1"))
    assert rights(technician, device("SK-1 050")) == ["release"]
    tell(event("install", "SK-1 050", "2023-02-01", into="0601"), event("remove", "SK-1 050", "2023-03-01"))
    assert rights(technician, device("SK-1 050")) == []
    tell(event("install", "SK-1 050", "2023-04-01", into="0901"))
    assert rights(technician, device("SK-1 050")) == ["release"]


def test_a_release_needs_a_grant_that_is_valid_when_it_is_entered(technician):
    grant = Grant.objects.create(user=technician, may_release=True, valid_until=ago(2))
    [problem] = refused(FAILURE, RELEASE, by=technician)
    assert (problem.line, problem.code) == (2, "forbidden")
    assert "no valid grant to release SK-1 012" in problem.message
    grant.valid_until = ago(-2)
    grant.save()
    assert tell(FAILURE, RELEASE, by=technician).stored == 2


def test_without_the_grant_a_release_can_be_sent_again_but_not_made_changed_or_voided(technician):
    failure, release = tell(FAILURE, RELEASE).event_ids
    Grant.objects.create(user=technician, may_sign=True)
    assert tell(RELEASE, by=technician).skipped == 1
    for attempt in (
        lambda: void(technician, [release], "A slip"),
        lambda: correct(technician, release, FAILURE | {"start": "2024-02-01"}, "A slip"),
        lambda: correct(technician, failure, RELEASE | {"start": "2024-02-01"}, "A slip"),
    ):
        with pytest.raises(JournalError, match="no valid grant"):
            attempt()
    assert Event.objects.in_force().filter(pk__in=[failure, release]).count() == 2


def test_a_card_can_be_filled_in_without_a_grant_but_not_signed(technician, other_type, api, pages):
    Grant.objects.create(user=technician, aircraft_type=other_type, may_sign=True)
    card = filled(technician, "SK-1 012", template("maintenance"))
    address, signature = f"/api/v1/work-cards/{card.pk}/sign/", {"version": card.version, "password": PASSWORD}
    assert "no valid grant to sign" in pages(technician).get(f"/work-cards/{card.pk}/sign/").text
    assert api(technician).post(address, signature, format="json").status_code == 403
    Grant.objects.create(user=technician, aircraft_type=AircraftType.named("Mi-17"), may_sign=True)
    assert api(technician).post(address, signature, format="json").json()["state"] == "signed"


def test_an_administrator_grants_and_the_audit_trail_and_the_user_see_it(pages, administrator, technician, other_type):
    client = pages(administrator)
    given = {"user": technician.pk, "aircraft_type": other_type.pk, "valid_until": "2020-05-31"}
    assert "Tick at least one right." in client.post("/admin/records/grant/add/", given).text
    client.post("/admin/records/grant/add/", given | {"may_defer": "on"})
    assert Grant.objects.get().history.get().history_user == technician.history.latest().history_user == administrator
    assert "Defer defects" in client.get("/audit/changes/", {"model": "records.grant"}).text
    account = pages(technician).get("/account/").text
    assert "defer defects" in account and "expired" in account


def test_anyone_reports_a_defect_but_deferring_and_rectifying_go_by_the_type(technician, other_type, api):
    def about(tail):
        defect = event("defect", tail, "2024-02-01", reference="D1", description="Vibration")
        deferral = event("deferral", tail, "2024-02-02", reference="D1", code="C")
        return defect, deferral, event("rectification", tail, "2024-02-03", reference="D1")

    Grant.objects.create(user=technician, aircraft_type=other_type, may_defer=True)
    assert [problem.line for problem in refused(*about("0601"), by=technician)] == [2, 3]
    defect, deferral, rectification = about("0901")
    assert tell(defect, deferral, by=technician).stored == 2
    assert api(technician).post("/api/v1/events/", rectification, format="json").status_code == 403
