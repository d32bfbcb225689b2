from typing import Any

from celery import shared_task
from django.conf import settings
from django.db import OperationalError
from django.dispatch import receiver

from records.bulk import batches
from records.derived import derived
from records.jobs.dispatch import send
from records.journal.write import journal_changed
from records.recording.quality.refresh import rebuild, refresh, stale

DEVICES_PER_TASK = 100

derived("Rebuilt the data-quality findings of {} devices.")(rebuild)


@receiver(journal_changed)
def follow_journal(**_: Any) -> None:
    send(refresh_findings)


@shared_task(name="zsl.refresh_findings")
def refresh_findings() -> None:
    if not settings.REDIS_URL:
        refresh()
        return
    # Devices aboard one aircraft share its flights, so they go to one worker.
    for ids in batches(list(stale().order_by("aircraft", "id").values_list("id", flat=True)), DEVICES_PER_TASK):
        send(inspect_devices, ids)


@shared_task(name="zsl.inspect_devices", autoretry_for=[OperationalError], retry_backoff=True)
def inspect_devices(device_ids: list[int]) -> None:
    refresh(device_ids)
