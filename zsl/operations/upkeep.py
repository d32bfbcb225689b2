"""The site's own jobs: the daily check and backup, and a rebuild on request."""

from datetime import timedelta
from typing import Any

from celery import shared_task
from django.conf import settings
from django.contrib.sessions.models import Session
from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from records.accounts.models import User
from records.common.derived.rebuilding import rebuild
from records.common.jobs.models import Job
from records.common.jobs.running import enqueue, job
from records.documents.checking import verify_documents
from records.journal.chain import verify
from records.journal.models import Head, Submission
from records.journal.times import LARGE_STEP_BACK
from zsl.backup import backup_into

EVERY = timedelta(days=1)
AFTER_FAILURE = timedelta(hours=1)


@job("verify", _("Check the journal and documents"))
def verify_site(this: Job) -> dict[str, Any]:
    head = verify()
    this.report(0.8)
    return {"submissions": head.number, "events": head.last_event, "hash": head.hash, "documents": verify_documents()}


@job("backup", _("Take a backup"))
def back_up(this: Job) -> dict[str, Any]:
    return {"file": str(backup_into(settings.ZSL_BACKUP_DIR, settings.ZSL_BACKUP_KEEP))}


@job("rebuild", _("Rebuild all results"))
def rebuild_site(this: Job) -> dict[str, int]:
    return rebuild(this.report, on_workers=bool(settings.REDIS_URL))


def daily() -> list[str]:
    return ["verify", "backup"] if settings.ZSL_BACKUP_KEEP else ["verify"]


def latest(name: str) -> Job | None:
    return Job.objects.filter(name=name).first()


def failing() -> list[Job]:
    """The daily jobs whose last finished run failed."""
    over = Job.objects.filter(state__in=[Job.State.DONE, Job.State.FAILED])
    runs = (over.filter(name=name).first() for name in ("verify", "backup"))
    return [run for run in runs if run and run.state == Job.State.FAILED]


@shared_task(name="zsl.keep_house")
def keep_house() -> None:
    now = timezone.now()
    # A site that is still being filled has better things to do. One filled under a clock that was ahead need not wait.
    if not Submission.objects.exclude(recorded_at__range=(now - timedelta(hours=1), now + LARGE_STEP_BACK)).exists():
        return
    with transaction.atomic():
        # Several web processes may each run the schedule.
        Head.lock()
        Session.objects.filter(expire_date__lt=now).delete()
        for name in daily():
            last = latest(name)
            pause = AFTER_FAILURE if last and last.state == Job.State.FAILED else EVERY
            if not last or (last.is_over and not now - pause < last.created_at < now + LARGE_STEP_BACK):
                enqueue(name, User.operator())
