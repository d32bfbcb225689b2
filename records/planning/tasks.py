from typing import Any

from celery import shared_task
from django.conf import settings
from django.db import OperationalError
from django.db.models.signals import post_delete, post_save
from django.dispatch import receiver

from records.bulk import batches
from records.catalogue.models import Device
from records.derived import derived
from records.jobs.dispatch import send
from records.journal.write import journal_changed
from records.planning.intervals.models import Interval
from records.planning.intervals.refresh import Plan, rebuild, refresh

DEVICES_PER_TASK = 100

derived("Rebuilt the due points of {} devices.")(rebuild)


@receiver(journal_changed)
@receiver([post_save, post_delete], sender=Interval)
def follow_changes(**_: Any) -> None:
    send(refresh_due)


@shared_task(name="zsl.refresh_due")
def refresh_due() -> None:
    if not settings.REDIS_URL:
        refresh()
        return
    # Devices aboard one aircraft share its flights, so they go to one worker.
    stale = Plan().stale(Device.objects.all()).order_by("aircraft", "id")
    for ids in batches(list(stale.values_list("id", flat=True)), DEVICES_PER_TASK):
        send(refresh_due_devices, ids)


@shared_task(name="zsl.refresh_due_devices", autoretry_for=[OperationalError], retry_backoff=True)
def refresh_due_devices(device_ids: list[int]) -> None:
    refresh(device_ids)
