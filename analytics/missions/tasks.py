from typing import Any

from celery import shared_task
from django.conf import settings
from django.db import OperationalError
from django.dispatch import receiver

from analytics.missions.definition import by_aircraft_type, definitions
from analytics.missions.refresh import rebuild, refresh, stale
from records.bulk import batches
from records.derived import derived
from records.jobs.dispatch import send
from records.journal.write import journal_changed

AIRCRAFT_PER_TASK = 50

derived("Rebuilt the mission capability of {} aircraft.")(rebuild)


@receiver(journal_changed)
def follow_journal(**_: Any) -> None:
    send(refresh_missions)


@shared_task(name="zsl.refresh_missions")
def refresh_missions() -> None:
    if not settings.REDIS_URL:
        refresh()
        return
    waiting = stale(by_aircraft_type(definitions())).order_by("unit", "id")
    for ids in batches(list(waiting.values_list("id", flat=True)), AIRCRAFT_PER_TASK):
        send(measure_aircraft, ids)


@shared_task(name="zsl.measure_aircraft", autoretry_for=[OperationalError], retry_backoff=True)
def measure_aircraft(aircraft_ids: list[int]) -> None:
    refresh(aircraft_ids)
