import pytest

from records.catalogue.models import Device
from records.journal.models import Event
from records.journal.problems import JournalError
from records.journal.write import correct, void
from tests.support.story import device, event, make_user, refused, tell

SPARE = event("receive", "SK-1 020", "2023-01-01", unit="Depot")


def test_a_technician_records_for_what_their_unit_holds(technician):
    assert tell(event("failure", "SK-1 012", "2024-01-01"), by=technician).submission.author == technician


def test_another_units_device_is_as_if_it_did_not_exist(technician):
    tell(event("receive", "SK-1 030", "2023-01-01", unit="Unit 2"))
    [real] = refused(event("failure", "SK-1 030", "2024-01-01"), by=technician)
    [invented] = refused(event("failure", "SK-1 031", "2024-01-01"), by=technician)
    assert (real.code, real.message) == (invented.code, invented.message.replace("031", "030"))


def test_late_paperwork_counts_for_the_time_that_the_unit_held_the_item(technician):
    assert tell(event("maintenance", "SK-1 007", "2022-03-01", "2022-03-01"), by=technician).stored == 1
    assert refused(event("failure", "SK-1 007", "2023-03-01"), by=technician)[0].code == "not_yours"


def test_the_sender_records_a_transfer(technician):
    handed_over = event("transfer", "SK-1 012", "2024-01-01", unit="Unit 2")
    assert refused(handed_over, by=make_user("technician", "Unit 2"))[0].code == "unknown_device"
    tell(handed_over, by=technician)
    assert not Device.objects.for_user(technician).filter(serial="012").exists()


def test_a_technician_sees_and_installs_the_depots_spares_but_no_more(technician):
    tell(SPARE)
    assert Device.objects.for_user(technician).filter(serial="020").exists()
    assert refused(event("retire", "SK-1 020", "2024-01-01"), by=technician)[0].code == "not_yours"
    assert refused(event("install", "SK-1 020", "2024-01-01", into="0602"), by=technician)[0].code == "unknown_aircraft"
    tell(
        event("install", "SK-1 020", "2024-01-01", into="0601"),
        event("software", "SK-1 020", "2024-01-02", code="2.1"),
        by=technician,
    )
    assert device("SK-1 020").unit.name == "Unit 1"


def test_a_made_up_earlier_life_gives_no_hold_on_another_units_device(technician):
    tell(event("receive", "SK-1 030", "2023-01-01", unit="Unit 2"))
    earlier = [event("receive", "SK-1 030", "2020-01-01", unit="Unit 1"), event("retire", "SK-1 030", "2020-02-01")]
    assert [p.line for p in refused(*earlier, event("failure", "SK-1 030", "2024-01-01"), by=technician)] == [3]


@pytest.mark.parametrize(
    ("code", "arrival"),
    [
        ("not_your_unit", event("receive", "SK-1 040", "2024-01-01", unit="Unit 2")),
        ("unknown_device_type", event("receive", "SK-2 040", "2024-01-01", unit="Unit 1")),
        ("unknown_unit", event("transfer", "SK-1 012", "2024-01-01", unit="Unit 9")),
    ],
)
def test_a_technician_adds_nothing_to_other_units_or_the_catalogue(technician, code, arrival):
    assert refused(arrival, by=technician)[0].code == code


def test_a_conflict_with_a_hidden_record_does_not_show_it(technician):
    tell(event("receive", "SK-1 030", "2023-01-01", unit="Unit 2"))
    [problem] = refused(event("receive", "SK-1 030", "2024-01-01", unit="Unit 1"), by=technician)
    assert (problem.code, problem.conflicts_with) == ("second_receipt", None)
    assert "2023" not in problem.message


def test_correcting_needs_the_right_to_both_the_old_event_and_the_new(technician):
    theirs = Event.objects.filter(kind="flight", aircraft__tail="0602").first()
    ours = Event.objects.filter(kind="flight", aircraft__tail="0601").first()
    with pytest.raises(JournalError, match="There is no event"):
        void(technician, [theirs.pk], "not ours")
    with pytest.raises(JournalError, match="0602 is not known"):
        correct(technician, ours.pk, event("flight", "0602", "2024-01-01 10:00", "2024-01-01 11:00"), "theirs")
    assert void(technician, [ours.pk], "never flown").amended == 1


def test_depot_technicians_record_for_all_and_others_for_none(small_fleet):
    failure = event("failure", "SK-1 007", "2024-01-01")
    assert refused(failure, by=make_user("analyst"))[0].code == "forbidden"
    assert refused(failure, by=make_user("technician"))[0].code == "unknown_device"
    assert tell(failure, by=make_user("technician", "Depot")).stored == 1
