"""Jobs: long work with progress, an owner and a result, which outlives a lost broker or worker."""

import logging
import threading
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager, suppress
from datetime import timedelta
from typing import Any, NamedTuple

from celery import shared_task
from django.db import Error, InterfaceError, OperationalError, connection
from django.db.models import F
from django.utils import timezone, translation
from django.utils.functional import Promise

from records.accounts.models import User
from records.common.jobs.dispatch import RETRIED, RUN_JOB, send
from records.common.jobs.models import Job
from records.common.messages import Message, stored
from records.errors import Refused

logger = logging.getLogger(__name__)
Work = Callable[..., Any]
SILENT_FOR = timedelta(minutes=5)
HEARTBEAT_SECONDS = 30
MAX_ATTEMPTS = 3


class JobKind(NamedTuple):
    """What a job is called, and the function that does it."""

    title: str | Promise
    work: Work


KINDS: dict[str, JobKind] = {}


def job(name: str, title: str | Promise) -> Callable[[Work], Work]:
    """Register `work(job, **arguments)`, in an app's `tasks` module. It returns JSON and may run twice."""

    def register(work: Work) -> Work:
        KINDS[name] = JobKind(title, work)
        return work

    return register


def title(one: Job) -> str:
    """What to call a job on a page."""
    return str(KINDS[one.name].title) if one.name in KINDS else one.name


def enqueue(name: str, actor: User, **arguments: object) -> Job:
    """Store a job, and send it to a worker once the transaction commits."""
    language = translation.get_language()
    waiting = Job.objects.create(name=name, arguments=arguments, owner_id=actor.pk, language=language)
    send(run_job, waiting.pk)
    return waiting


def retry(failed: Job) -> None:
    """Run a failed job again from the start."""
    if Job.objects.filter(pk=failed.pk, state=Job.State.FAILED).update(state=Job.State.WAITING, attempts=0, progress=0):
        send(run_job, failed.pk)


@contextmanager
def _heartbeat(job_id: int) -> Iterator[None]:
    """Shows that the worker lives, however long the job goes without reporting progress."""
    over = threading.Event()

    def beat() -> None:
        while not over.wait(HEARTBEAT_SECONDS):
            with suppress(Error), closing(connection):
                Job.objects.filter(pk=job_id, state=Job.State.RUNNING).update(updated_at=timezone.now())

    threading.Thread(target=beat, daemon=True).start()
    try:
        yield
    finally:
        over.set()


def _error_fields(error: str) -> dict[str, object]:
    coded = stored(error)
    return {"error": coded["text"], "coded_error": coded}


@shared_task(name=RUN_JOB, **RETRIED)
def run_job(job_id: int) -> None:
    """Claim a waiting job, run it in its owner's language, and store what came of it."""
    this = Job.objects.filter(pk=job_id)
    if not this.filter(state=Job.State.WAITING).update(
        state=Job.State.RUNNING, attempts=F("attempts") + 1, updated_at=timezone.now()
    ):
        return
    claimed = this.get()
    outcome: dict[str, object]
    with translation.override(claimed.language), _heartbeat(job_id):
        try:
            result = KINDS[claimed.name].work(claimed, **claimed.arguments)
            outcome = {"state": Job.State.DONE, "result": result, "progress": 1, "error": "", "coded_error": None}
        except Refused as refusal:
            outcome = {"state": Job.State.FAILED, **_error_fields(str(refusal))}
        except (OperationalError, InterfaceError):
            logger.exception("Job %s lost the database", claimed)
            connection.close_if_unusable_or_obsolete()
            state = Job.State.WAITING if claimed.attempts < MAX_ATTEMPTS else Job.State.FAILED
            error = Message("job_lost_database", "The database was busy, full or out of reach.")
            outcome = {"state": state, **_error_fields(error)}
        except Exception:
            logger.exception("Job %s failed", claimed)
            error = Message("job_broke_down", "The job broke down. The server's log has the details.")
            outcome = {"state": Job.State.FAILED, **_error_fields(error)}
    this.update(**outcome, updated_at=timezone.now())


@shared_task(name="zsl.resume_jobs")
def resume_jobs() -> None:
    """Send again whatever the broker lost, and whatever a worker took to its grave."""
    # A sign of life in the future is from before the clock was set back.
    lately = timezone.now() - SILENT_FOR, timezone.now() + SILENT_FOR
    silent = Job.objects.filter(state=Job.State.RUNNING).exclude(updated_at__range=lately)
    if silent.exists():
        error = Message("job_stopped_worker", "The worker stopped each time that it ran this job.")
        silent.filter(attempts__gte=MAX_ATTEMPTS).update(state=Job.State.FAILED, **_error_fields(error))
        silent.update(state=Job.State.WAITING)
    for pk in Job.objects.filter(state=Job.State.WAITING).order_by("id").values_list("id", flat=True):
        send(run_job, pk)
