from datetime import timedelta

import pytest
from django.db import connection
from django.utils import timezone

from records.common.jobs.models import Job
from records.common.jobs.running import run_job
from tests.support.guards import lift_guards
from zsl.operations import upkeep


@pytest.fixture
def hours_later(small_fleet, monkeypatch, settings, tmp_path):
    """Runs the schedule and its jobs some hours from now, and gives each job's name and state."""
    settings.ZSL_BACKUP_DIR, start = tmp_path / "backups", timezone.now()

    def run(hours):
        monkeypatch.setattr(timezone, "now", lambda: start + timedelta(hours=hours))
        upkeep.keep_house()
        ids = list(Job.objects.filter(state="waiting").values_list("pk", flat=True))
        Job.objects.filter(pk__in=ids).update(created_at=timezone.now())
        for pk in ids:
            run_job(pk)
        return dict(Job.objects.filter(pk__in=ids).values_list("name", "state"))

    return run


@pytest.mark.django_db(transaction=True)
def test_the_journal_is_checked_and_backed_up_once_a_day(hours_later, settings):
    settings.ZSL_BACKUP_KEEP = 2
    both = {"verify": "done", "backup": "done"}
    assert [hours_later(hours) for hours in (0, 2, 3, 27, 52)] == [{}, both, {}, both, both]
    assert len(list(settings.ZSL_BACKUP_DIR.iterdir())) == 2


@pytest.mark.django_db(transaction=True)
def test_the_administrator_sees_a_failure_and_can_try_again(hours_later, settings, pages, administrator, analyst):
    settings.ZSL_BACKUP_DIR.write_text("a file in the folder's way")
    lift_guards()
    connection.cursor().execute("UPDATE records_event SET code = 'x' WHERE id = 12")
    assert hours_later(2) == {"verify": "failed", "backup": "failed"}
    client = pages(administrator)
    home = client.get("/").text
    assert "Event 12 of submission 1 has been altered" in home and "Cannot make the folder" in home
    assert "needs attention" not in pages(analyst).get("/").text

    settings.ZSL_BACKUP_DIR.unlink()
    client.post(f"/jobs/{upkeep.latest('backup').pk}/")
    assert hours_later(2) == {"backup": "done"}
    assert "Cannot make the folder" not in client.get("/").text


def test_a_rebuild_is_started_once_from_the_jobs_page(pages, administrator, small_fleet):
    client = pages(administrator)
    assert client.post("/jobs/start/", {"name": "rebuild"}).url == client.post("/jobs/start/", {"name": "rebuild"}).url
    run_job(Job.objects.get().pk)
    assert Job.objects.get().result["tallies"] == 3
    assert "Rebuild all results" in client.get("/jobs/", {"state": "done"}).text


def test_the_readiness_probe(client, db):
    assert client.get("/readyz").json() == {"status": "ok", "database": "ok", "broker": "embedded"}
