from datetime import date

import pytest
from django.core.exceptions import ValidationError

from records.accounts.models import User
from records.journal.write import void
from records.planning.bulletins.compliance import item_bulletins
from records.planning.bulletins.serials import natural, within
from tests.support.plans import ago, bulletin
from tests.support.story import device, event, tell


def standing(name="SK-1 007"):
    return [row.standing for row in item_bulletins(device(name))]


def done(day, code="A", end=True, reference="b/1"):
    return tell(event("bulletin", "SK-1 007", day, day if end else None, reference=reference, code=code))


def test_serials_have_a_natural_order():
    ordered = ["2", "007", "10", "10A", "a9", "A10", "A10-2", "A10-11", "B1", "Ł²"]
    assert sorted(ordered[1::2] + ordered[::2], key=natural) == ordered
    assert [within(serial, "7", "12") for serial in ("6", "007", "12", "12A", "100")] == [
        False,
        True,
        True,
        False,
        False,
    ]
    assert within("Z9", "A1", "") and within("1", "", "A1")


def test_it_applies_by_type_and_range(small_fleet):
    bulletin(ranges=[("SK-1", "10", "99"), ("CP", "", "")])
    assert [standing(name) for name in ("SK-1 007", "SK-1 012", "CP 0031")] == [[], ["open"], ["open"]]


def test_compliance_follows_the_journal(small_fleet):
    made = bulletin(deadline=ago(0))
    done("2022-02-01", reference="B/2")
    assert standing() == ["open"]
    done("2022-03-01", end=False)
    assert standing() == ["started"]
    made.revisions.update(deadline=ago(1))
    assert standing() == ["overdue"]
    receipt = done("2022-04-01", code="")
    (row,) = item_bulletins(device("SK-1 007"))
    assert (row.standing, row.revision, row.done_on) == ("done", "A", date(2022, 4, 1))
    void(User.operator(), receipt.event_ids, "Not done after all")
    assert standing() == ["overdue"]


def test_work_on_an_aircraft_counts_for_what_was_aboard(small_fleet):
    bulletin(ranges=[("SK-1", "", ""), ("CP", "", "")])
    tell(event("bulletin", "0601", "2022-04-01", "2022-04-01", reference="B/1", code="A"))
    assert [standing(name) for name in ("SK-1 007", "CP 0031", "SK-1 012")] == [["done"], ["done"], ["open"]]


def test_only_a_revision_that_says_so_asks_for_the_work_again(small_fleet):
    made = bulletin(deadline=date(2022, 6, 1))
    done("2022-04-01")
    made.revisions.create(code="B", issued_on=date(2023, 1, 1))
    assert (standing(), standing("SK-1 012")) == (["done"], ["overdue"])
    made.revisions.create(code="C", issued_on=date(2023, 6, 1), repeats_work=True)
    done("2023-07-01", "unheard of")
    assert standing() == ["open"]
    done("2023-08-01", "c")
    assert standing() == ["done"]


def test_information_and_withdrawn_bulletins_ask_for_no_work(small_fleet):
    bulletin("I/1", kind="information")
    withdrawn = bulletin(deadline=ago(5))
    withdrawn.withdrawn = True
    withdrawn.save()
    assert standing() == ["not_required", "not_required"]


def test_a_number_or_revision_that_events_name_cannot_change(small_fleet):
    made = bulletin()
    done("2022-04-01")
    revision = made.current
    revision.code = "Z"
    with pytest.raises(ValidationError, match="already refer"):
        revision.clean()
    made.number = "B/9"
    with pytest.raises(ValidationError, match="already refer"):
        made.clean()


def test_the_matrices_count_what_the_user_may_see(technician, analyst, pages, api):
    made = bulletin(deadline=ago(1))
    done("2022-04-01")
    assert api(analyst).get(f"/api/v1/bulletins/{made.pk}/compliance/").json()["units"] == [
        {"unit": "Unit 1", "done": 0, "outstanding": 1, "overdue": 1},
        {"unit": "Unit 2", "done": 1, "outstanding": 0, "overdue": 0},
    ]

    def lines(user, path):
        return b"".join(pages(user).get(path, {"format": "csv"}).streaming_content).decode().splitlines()[1:]

    assert lines(analyst, "/bulletins/by-device/") == ["SK-1 007,Unit 2,,done", "SK-1 012,Unit 1,,overdue"]
    assert lines(technician, "/bulletins/by-device/") == ["SK-1 012,Unit 1,,overdue"]
    assert lines(analyst, "/bulletins/by-unit/") == [f'B/1,{ago(1)},"0 of 1, overdue",1 of 1']
    assert lines(technician, "/bulletins/")[0].endswith(",0,1,1,0.0")
