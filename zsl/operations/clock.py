"""What the site does about a clock that has jumped: by itself, and once an administrator confirms it."""

from datetime import timedelta

from axes.models import AccessAttempt
from celery import shared_task
from django.conf import settings
from django.contrib.sessions.models import Session
from django.db import transaction
from django.utils import timezone
from django_otp.plugins.otp_totp.models import TOTPDevice

from analytics.states.models import StateModel
from records.accounts.models import Token, User
from records.common.derived.tasks import refresh_derived
from records.common.jobs.dispatch import send
from records.journal import clock
from records.journal.models import Submission
from records.journal.times import LARGE_STEP_BACK


@shared_task(name="zsl.watch_clock")
def watch_clock() -> None:
    """Notice a jump, and recover from it as far as that needs nobody's word."""
    if clock.watch():
        _end_future_waits()
        send(refresh_derived, True)


@transaction.atomic
def confirm(actor: User) -> Submission | None:
    """Take the clock as right, in the journal and wherever else a later date would do harm."""
    submission = clock.confirm(actor)
    _end_future_waits()
    # Reports as known at a moment choose a model's version by this date.
    StateModel.objects.filter(created_at__gt=timezone.now()).update(created_at=timezone.now())
    return submission


def _end_future_waits() -> None:
    """A lockout or a session from a clock that was a year ahead would last for that year."""
    now = timezone.now()
    future = now + LARGE_STEP_BACK
    AccessAttempt.objects.filter(attempt_time__gt=future).update(attempt_time=now)
    TOTPDevice.objects.filter(throttling_failure_timestamp__gt=future).update(throttling_failure_timestamp=now)
    Token.objects.filter(last_used_at__gt=future).update(last_used_at=now)
    session = timedelta(seconds=settings.SESSION_COOKIE_AGE)
    Session.objects.filter(expire_date__gt=future + session).update(expire_date=now + session)
