"""A site remembers the time zone of its records."""

import pytest

from records.accounts.models import User
from records.journal import zone
from records.journal.chain import verify
from records.journal.models import Event, Submission
from tests.support.story import event, helicopter, refused, tell
from zsl.backup import backup, restore

FLIGHT = event("flight", "0601", "2024-03-02 10:00", "2024-03-02 10:45")


def test_the_zone_is_free_until_the_first_entry(db, settings):
    zone.remember()
    settings.TIME_ZONE = "Europe/Warsaw"
    zone.remember()
    helicopter()
    settings.TIME_ZONE = "UTC"
    with pytest.raises(zone.OtherZone, match="Set ZSL_TIME_ZONE=Europe/Warsaw"):
        zone.remember()


def test_nothing_is_recorded_in_another_zone_until_the_site_is_moved(db, settings):
    zone.remember()
    helicopter()
    (pk,) = tell(FLIGHT).event_ids
    start = Event.objects.get(pk=pk).start
    settings.TIME_ZONE = "Europe/Warsaw"
    assert [problem.code for problem in refused(FLIGHT)] == ["time_zone_changed"]

    zone.change(User.operator())
    assert Submission.objects.get(number=3).note == "UTC → Europe/Warsaw"
    assert tell(event("flight", "0601", "2024-03-03", hours=1)).stored == 1
    assert (verify().number, Event.objects.get(pk=pk).start) == (4, start)


@pytest.mark.slow
@pytest.mark.django_db(transaction=True)
def test_a_backup_carries_the_zone_of_the_records(settings, tmp_path):
    settings.MEDIA_ROOT = tmp_path / "files"
    zone.remember()
    helicopter()
    settings.TIME_ZONE = "Europe/Warsaw"
    assert backup(tmp_path / "site.backup").time_zone == "UTC"
    restore(tmp_path / "site.backup", replace=True)
    assert zone.of_records() == "UTC"
