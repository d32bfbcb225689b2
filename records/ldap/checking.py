"""Asks the directory about every user who came from it, so that access ends without their signing in again."""

import time
from datetime import datetime, timedelta

from django.conf import settings
from django.db.models import QuerySet
from django.utils import timezone

from records.common.bulk import batches
from records.ldap import accounts
from records.ldap.asking import access_of, directory
from records.ldap.models import DirectoryAccount
from records.ldap.people import all_groups

# Six checks in a row have failed by then.
LATE = timedelta(minutes=30)


def check_users(seconds: float | None = None) -> int:
    """Follow the directory, for at most so long, and return how many users were checked. Raises `Unavailable`."""
    started, checked = time.monotonic(), []
    waiting = list(DirectoryAccount.objects.order_by("checked_at"))
    if not waiting:
        return 0
    groups = all_groups()
    try:
        with directory() as client:
            for account in waiting:
                person = client.with_id(account.entry_id)
                access = access_of(client, person, groups) if person else None
                if person and access:
                    accounts.follow(account, person, access)
                else:
                    accounts.suspend(account, DirectoryAccount.Suspension.REMOVED)
                checked.append(account.pk)
                if seconds is not None and time.monotonic() - started > seconds:
                    break
    finally:
        for some in batches(checked):
            DirectoryAccount.objects.filter(pk__in=some).update(checked_at=timezone.now())
        for account in _unchecked_for(timedelta(hours=settings.ZSL_LDAP_GRACE_HOURS)).filter(user__is_active=True):
            accounts.suspend(account, DirectoryAccount.Suspension.UNCHECKED)
    return len(checked)


def silent_since() -> datetime | None:
    """When the directory last answered about a user whose check is now late."""
    late = _unchecked_for(LATE).order_by("checked_at")
    waiting = late.filter(user__is_active=True) | late.filter(suspension=DirectoryAccount.Suspension.UNCHECKED)
    return waiting.values_list("checked_at", flat=True).first()


def _unchecked_for(span: timedelta) -> QuerySet[DirectoryAccount]:
    # A check that a wrong clock dated in the future vouches for nothing.
    now = timezone.now()
    return DirectoryAccount.objects.exclude(checked_at__range=(now - span, now + span))
