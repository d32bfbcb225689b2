import pytest

from records.accounts.models import User
from records.importing.reading import read_events
from records.journal.models import Head
from records.journal.write import correct, submit, void
from tests.support.shared import FLEET
from tests.support.story import event, line_of, tell

FAILURE = event("failure", "SK-1 012", "2024-01-01", code="CP")
SORTIE = event("usage", "SK-1 012", "2024-01-01", hours=1, flights=1)

pytestmark = pytest.mark.usefixtures("small_fleet")


def test_a_file_sent_twice_is_recorded_once():
    again = submit(User.operator(), read_events(FLEET / "small.csv"), source="import")
    assert (again.stored, again.skipped, again.submission, Head.read().number) == (0, 24, None, 1)


def test_a_repeat_within_a_submission_is_skipped_and_a_near_one_is_not():
    receipt = tell(FAILURE, FAILURE, FAILURE | {"description": "again"})
    assert (receipt.stored, receipt.skipped) == (2, 1)


def test_equal_usage_rows_are_all_kept_but_only_once():
    assert tell(SORTIE, SORTIE).stored == 2
    assert tell(SORTIE, SORTIE).stored == 0
    assert tell(SORTIE, SORTIE, SORTIE).stored == 1


def test_correcting_a_sortie_to_match_another_keeps_both():
    before = line_of("SK-1 012").meter.flights()
    wrong = tell(SORTIE, SORTIE | {"hours": 10}).event_ids[1]
    correct(User.operator(), wrong, SORTIE, "typo")
    assert line_of("SK-1 012").meter.flights() == before + 2


def test_a_voided_event_can_be_entered_again():
    void(User.operator(), tell(FAILURE).event_ids, "wrong device")
    assert tell(FAILURE).stored == 1
