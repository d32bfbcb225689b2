from datetime import timedelta

import pytest
from django.utils import timezone, translation

from records.common.jobs import running
from records.common.jobs.models import Job
from records.errors import Refused


@pytest.fixture(autouse=True)
def halving(monkeypatch):
    def halve(job, number):
        if number % 2:
            raise Refused("That is odd.")
        job.report(0.5)
        return number // 2

    monkeypatch.setitem(running.KINDS, "halve", running.JobKind("Halve", halve))


@pytest.mark.parametrize(
    ("number", "outcome"),
    [
        (4, ("done", 2, "")),
        (3, ("failed", None, "That is odd.")),
        ("x", ("failed", None, "The job broke down. The server's log has the details.")),
    ],
)
def test_a_job_runs_once_and_keeps_its_outcome(analyst, number, outcome):
    job = running.enqueue("halve", analyst, number=number)
    running.run_job(job.pk)
    running.run_job(job.pk)
    job.refresh_from_db()
    assert (job.state, job.result, job.error, job.attempts) == (*outcome, 1)


@pytest.mark.parametrize(("attempts", "silent", "state"), [(1, 60, "waiting"), (3, 60, "failed"), (1, 0, "running")])
def test_a_job_whose_worker_died_is_sent_again_but_not_for_ever(analyst, attempts, silent, state):
    running.enqueue("halve", analyst, number=4)
    Job.objects.update(state="running", attempts=attempts, updated_at=timezone.now() - timedelta(minutes=silent))
    running.resume_jobs()
    assert Job.objects.get().state == state


def test_a_jobs_error_is_worded_for_its_reader(analyst):
    with translation.override("pl"):
        job = running.enqueue("halve", analyst, number="x")
    running.run_job(job.pk)
    job.refresh_from_db()
    assert job.coded_error["code"] == "job_broke_down"
    assert job.error != job.translated_error == "The job broke down. The server's log has the details."
