from datetime import UTC, datetime

import pytest

from analytics.tallies.refresh import refresh, stale
from records.journal import times
from tests.support.story import event, readiness, tell


def pending():
    return sorted(str(device) for device in stale())


def test_only_the_devices_touched_are_recomputed(small_fleet):
    assert (refresh(), refresh()) == (3, 0)
    tell(event("flight", "0602", "2023-02-01 10:00", "2023-02-01 11:00"))
    assert pending() == ["CP 0031", "SK-1 007"]
    assert readiness(device_type="SK-1", refreshed=False)["pending"] == 1
    refresh()
    tell(event("flight", "0602", "2024-02-01 10:00", "2024-02-01 11:00"), event("failure", "SK-1 012", "2024-01-01"))
    assert pending() == ["SK-1 012"]


def test_the_running_period_grows_by_the_clock(small_fleet, monkeypatch):
    def set_clock(*moment):
        monkeypatch.setattr(times, "now", lambda: times.seconds(datetime(*moment, tzinfo=UTC)))

    set_clock(2023, 12, 31, 12)
    tell(event("repair", "SK-1 012", "2023-12-31 10:00", "2024-01-02 00:00"))
    refresh()
    set_clock(2024, 1, 1, 6)
    grown = readiness(serial="012", years=(2023,), refreshed=False)
    assert [year["hours"][2] for year in grown["years"]] == [14, 6]
    assert (grown["pending"], grown["counted_until"]) == (0, "2024-01-01T06:00:00+00:00")

    set_clock(2024, 1, 2, 5)
    assert pending() == ["SK-1 012"]
    assert readiness(serial="012", years=(2024,))["total"]["hours"] == pytest.approx([0, 5, 24, 0, 0])
