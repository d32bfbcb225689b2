from typing import Any

from celery import shared_task
from django.conf import settings
from django.dispatch import receiver

from analytics.tallies.refresh import refresh, stale
from records.bulk import batches
from records.jobs.dispatch import RETRIED, send
from records.journal.write import journal_changed

DEVICES_PER_TASK = 100


@receiver(journal_changed)
def follow_journal(**_: Any) -> None:
    send(refresh_tallies)


@shared_task(name="zsl.refresh_tallies")
def refresh_tallies() -> None:
    if not settings.REDIS_URL:
        refresh()
        return
    # Devices aboard one aircraft share its flights, so they go to one worker.
    for ids in batches(list(stale().order_by("aircraft", "id").values_list("id", flat=True)), DEVICES_PER_TASK):
        send(refresh_devices, ids)


@shared_task(name="zsl.refresh_devices", **RETRIED)
def refresh_devices(device_ids: list[int]) -> None:
    refresh(device_ids)
