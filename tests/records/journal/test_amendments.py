import pytest

from records.catalogue.models import Device
from records.journal.models import Event
from records.journal.problems import JournalError
from records.journal.write import correct, void
from tests.support.story import device, event, helicopter, line_of, refused, tell


def flight(end):
    return event("flight", "0601", "2021-01-01 10:00", f"2021-01-01 {end}")


@pytest.fixture
def flown(db):
    helicopter()
    return tell(flight("13:00")).event_ids[0]


def test_a_correction_replaces_the_event_and_keeps_the_original(administrator, flown):
    receipt = correct(administrator, flown, flight("11:00"), "misread the log")
    original = Event.objects.get(id=flown)
    assert (original.in_force, original.amendment.replacement_id) == (False, receipt.event_ids[0])
    assert (original.amendment.reason, original.amendment.submission.author) == ("misread the log", administrator)
    assert line_of("CP 1").meter.hours() == 1


def test_the_second_tab_is_told_of_the_first(administrator, flown):
    first = correct(administrator, flown, flight("11:00"), "misread the log")
    with pytest.raises(JournalError) as refusal:
        correct(administrator, flown, flight("12:00"), "another guess")
    [problem] = refusal.value.problems
    assert (problem.code, problem.conflicts_with) == ("already_amended", first.event_ids[0])
    assert "administrator" in problem.message and "misread the log" in problem.message
    assert line_of("SK-1 007").meter.hours() == 1


@pytest.mark.parametrize(
    ("code", "change"),
    [
        ("no_reason", lambda user, pk: void(user, [pk], " ")),
        ("unknown_event", lambda user, pk: void(user, [999], "why")),
        ("unchanged", lambda user, pk: correct(user, pk, flight("13:00"), "why")),
        ("end_before_start", lambda user, pk: correct(user, pk, flight("09:00"), "why")),
        ("still_in_use", lambda user, pk: void(user, [1], "never arrived")),
    ],
)
def test_an_amendment_passes_the_same_rules(administrator, flown, code, change):
    with pytest.raises(JournalError) as refusal:
        change(administrator, flown)
    assert refusal.value.code == code
    assert Event.objects.in_force().count() == Event.objects.count() == 6


def test_voiding_a_removal_cannot_put_a_device_in_two_places(administrator, flown):
    removal, _ = tell(
        event("remove", "CP 1", "2021-02-01"), event("install", "CP 1", "2021-03-01", into="0601")
    ).event_ids
    with pytest.raises(JournalError, match="two places"):
        void(administrator, [removal], "never happened")


def test_voiding_its_only_receipt_takes_a_device_out_of_the_record(administrator, flown):
    arrival = event("receive", "CP 2", "2021-01-01", unit="Unit 1")
    void(administrator, tell(arrival).event_ids, "wrong serial")
    assert not Device.objects.for_user(administrator).filter(serial="2").exists()
    assert refused(event("failure", "CP 2", "2021-02-01"))[0].code == "unknown_device"
    tell(arrival)
    assert device("CP 2").unit.name == "Unit 1"
