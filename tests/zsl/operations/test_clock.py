"""The server's clock runs ahead, and is then put right."""

import time
from datetime import timedelta

import pytest
from axes.models import AccessAttempt
from celery import Celery
from django.contrib.sessions.models import Session
from django.db import connection
from django.utils import timezone

from analytics.missions.shipped import apply_shipped
from records.accounts.models import User
from records.catalogue.models import AircraftType
from records.common.derived.rebuilding import rebuild
from records.common.derived.registry import DERIVED
from records.common.derived.tasks import refresh_derived
from records.common.jobs.dispatch import EmbeddedWorker
from records.common.jobs.models import Job
from records.common.jobs.running import enqueue, resume_jobs, run_job
from records.errors import Refused
from records.journal import clock
from records.journal.chain import Broken, verify
from records.journal.models import Submission
from records.journal.selectors import submission_at
from records.journal.write import void
from records.planning.models import DuePoint
from tests.support.guards import lift_guards
from tests.support.plans import ago, aircraft_interval, bulletin, interval
from tests.support.processes import eventually
from tests.support.routes import REPORTS
from tests.support.story import device, event, helicopter, readiness, tell
from zsl.backup import backup_into
from zsl.operations import upkeep
from zsl.operations.beat import Scheduler
from zsl.operations.clock import confirm, watch_clock

YEAR = 366


@pytest.fixture
def set_clock(monkeypatch):
    """Stops the clock at some days and hours from the true time, and returns what it reads."""
    true = timezone.now() + timedelta(minutes=1)

    def stop(days=0, hours=0):
        reading = true + timedelta(days=days, hours=hours)
        monkeypatch.setattr(timezone, "now", lambda: reading)
        return reading

    return stop


@pytest.fixture
def fleet(db):
    """A part with five hours left, which has failed and is not mended."""
    helicopter()
    apply_shipped(AircraftType.objects.all())
    interval(hours=25)
    aircraft_interval(hours=100)
    bulletin(hours=50)
    tell(event("usage", "0601", ago(20), ago(2), hours=20, flights=10), event("failure", "CP 1", ago(1)))


def flight(day):
    return tell(event("flight", "0601", f"2024-03-{day:02}", hours=1)).submission


def stale_results():
    return {name for name, derived in DERIVED.items() if derived.stale().exists()}


def test_stored_results_recover_by_themselves(fleet, set_clock):
    set_clock()
    refresh_derived(True)
    right = readiness()["total"], DuePoint.objects.get(device__isnull=False).state
    assert right[1] == "soon"
    set_clock(YEAR)
    rebuild()

    set_clock()
    meanwhile = readiness(refreshed=False)
    assert meanwhile["pending"] == 2
    assert stale_results() >= {"due", "aircraft due", "bulletins", "tallies", "quality", "missions", "alerts"}
    refresh_derived(True)
    assert not stale_results()
    assert (readiness()["total"], DuePoint.objects.get(device__isnull=False).state) == right


def test_pages_and_reports_stand_events_from_the_future(fleet, set_clock, pages, administrator):
    later = set_clock(YEAR).date() - timedelta(days=3)
    entered = tell(
        event("receive", "0602", later, aircraft_type="Mi-17", unit="Unit 1"),
        event("receive", "SK-1 008", later, unit="Unit 1"),
        event("install", "SK-1 008", later, into="0602", position="server"),
        event("flight", "0601", f"{later} 10:00", f"{later} 11:00"),
        event("failure", "SK-1 007", f"{later} 12:00"),
        event("remove", "SK-1 007", f"{later} 13:00", code="failed"),
    )
    refresh_derived(True)
    set_clock()
    client = pages(administrator)
    new = device("SK-1 008")
    addresses = ["/", "/readiness/", "/due/", "/missions/", new.get_absolute_url(), new.aircraft.get_absolute_url()]
    addresses += [device("SK-1 007").get_absolute_url(), "/api/v1/feed/results/"]
    addresses += [f"/api/v1/{report}" for report in REPORTS if "{" not in report]
    for _before_and_after_a_refresh in range(2):
        assert {client.get(address).status_code for address in addresses} == {200}
        refresh_derived(True)
    assert readiness(device_type="SK-1")["total"]["failures"] == 0

    assert "Events that start in the future: 6" in client.get("/jobs/clock/").text
    void(administrator, entered.event_ids, "The clock was ahead.")
    assert not clock.future_events()


def test_later_submissions_are_known_when_they_were_made(db, set_clock):
    helicopter()
    ahead = set_clock(YEAR)
    flight(1)
    set_clock(hours=1)
    assert submission_at(timezone.now()) == 2
    held = flight(2)
    assert (held.recorded_at, held.clock_time) == (ahead, timezone.now())
    set_clock(hours=3)
    flight(3)
    moments = [set_clock(hours=hours) for hours in (0, 2, 4)]
    set_clock(hours=5)
    assert list(map(submission_at, moments)) == [1, 3, 4]

    assert confirm(User.operator()).stored == 0
    now = set_clock(hours=6)
    assert (flight(4).recorded_at, clock.doubt(), verify().number) == (now, None, 6)
    set_clock(2 * YEAR)
    assert list(map(submission_at, [*moments, now, ahead])) == [1, 3, 4, 6, 6]


def test_a_clock_that_was_behind_changes_no_earlier_report(db, set_clock):
    helicopter()
    before = set_clock(-5)
    set_clock(-10)
    flight(1)
    set_clock(1)
    assert submission_at(before) == 0
    # Nor does it once a later jump has been confirmed.
    set_clock(YEAR)
    flight(2)
    set_clock(2)
    confirm(User.operator())
    assert submission_at(before) == 0


def test_the_chain_covers_what_the_clock_read(db, set_clock):
    helicopter()
    set_clock(-10)
    flight(1)
    lift_guards()
    connection.cursor().execute("UPDATE records_submission SET clock_time = NULL")
    with pytest.raises(Broken, match="Submission 2 has been altered"):
        verify()


@pytest.mark.parametrize(
    ("days", "hours", "noticed"), [(3, 0, False), (0, -0.05, False), (8, 0, True), (0, -1, True), (-YEAR, 0, True)]
)
def test_only_a_large_jump_is_noticed(db, set_clock, days, hours, noticed):
    set_clock()
    watch_clock()
    set_clock(days, hours)
    watch_clock()
    watch_clock()
    assert bool(clock.doubt()) == noticed


def test_everyone_is_told_and_an_administrator_confirms(db, set_clock, pages, administrator, analyst):
    helicopter()
    watch_clock()
    shown_ahead = set_clock(YEAR)
    watch_clock()
    assert "straight to" in pages(analyst).get("/").text
    flight(1)
    now = set_clock()
    watch_clock()
    assert "cofnął się" in pages(analyst, "pl").get("/").text
    client = pages(administrator)
    assert client.get("/readyz").json()["clock"] == "doubted"
    with pytest.raises(Refused, match="Only an administrator"):
        confirm(analyst)

    assert "once more" in client.post("/jobs/clock/", {"shown": shown_ahead.isoformat()}, follow=True).text
    assert "is confirmed" in client.post("/jobs/clock/", {"shown": now.isoformat()}, follow=True).text
    assert "in doubt" not in client.get("/").text
    assert Submission.objects.latest("number").author == administrator
    assert "the clock was confirmed" in client.get("/audit/3/").text
    assert client.get("/api/v1/feed/journal/").status_code == 200


def test_a_lockout_and_a_session_do_not_last_the_extra_year(db, set_clock, pages, analyst):
    set_clock(YEAR)
    watch_clock()
    pages(analyst)
    AccessAttempt.objects.create(username="analyst", failures_since_start=5)
    now = set_clock()
    watch_clock()
    assert AccessAttempt.objects.get().attempt_time == now
    assert Session.objects.get().expire_date == now + timedelta(hours=12)


def test_daily_jobs_and_interrupted_ones_go_on(db, set_clock):
    ahead = set_clock(YEAR)
    helicopter()
    for name in "verify", "backup", "rebuild":
        enqueue(name, User.operator())
    Job.objects.update(created_at=ahead, updated_at=ahead, state="done")
    Job.objects.filter(name="rebuild").update(state="running")
    set_clock()
    upkeep.keep_house()
    resume_jobs()
    assert sorted(Job.objects.filter(state="waiting").values_list("name", flat=True)) == ["backup", "rebuild", "verify"]
    run_job(upkeep.latest("verify").pk)
    assert upkeep.latest("verify").state == "done"


def test_backups_from_the_future_crowd_out_no_later_one(set_clock, tmp_path, monkeypatch):
    monkeypatch.setattr("zsl.backup.taking.backup", lambda path: path.touch())
    for day in range(1, 4):
        (tmp_path / f"zsl-2190010{day}T000000Z.backup").touch()
    (yesterday := tmp_path / f"zsl-{set_clock(-1):%Y%m%dT%H%M%SZ}.backup").touch()
    set_clock()
    today = backup_into(tmp_path, keep=3)
    assert sorted(tmp_path.iterdir()) == [yesterday, today, tmp_path / "zsl-21900103T000000Z.backup"]


def test_the_embedded_schedule_ignores_the_time_of_day(settings, monkeypatch):
    settings.CELERY_BEAT_SCHEDULE = {"often": {"task": "often", "schedule": 0.1}}
    sent, true = [], time.time
    monkeypatch.setattr(time, "time", lambda: true() + (0 if sent else YEAR * 86400))
    monkeypatch.setattr(EmbeddedWorker, "put", lambda _self, name, _args: sent.append(name))
    with EmbeddedWorker():
        assert eventually(lambda: len(sent) > 1, 30)


def test_celerys_schedule_recovers_while_it_runs(tmp_path, monkeypatch):
    app, sent, readings = Celery(set_as_current=False), [], [timezone.now() + timedelta(days=YEAR)]
    app.conf.update(beat_schedule={"often": {"task": "often", "schedule": 30}}, result_expires=None)
    monkeypatch.setattr(Celery, "now", lambda _self: readings[-1])
    monkeypatch.setattr(Scheduler, "producer", None)
    monkeypatch.setattr(Scheduler, "apply_entry", lambda _self, entry, producer: sent.append(entry.task))
    scheduler = Scheduler(app, schedule_filename=str(tmp_path / "schedule"))
    for seconds in YEAR * 86400, 0, 31:
        readings.append(timezone.now() + timedelta(seconds=seconds))
        scheduler.tick()
    scheduler.close()
    assert sent == ["often"]
