from typing import Any

from celery import shared_task
from django.conf import settings
from django.dispatch import receiver
from django.utils.translation import gettext_lazy as _

from records.bulk import batches
from records.derived.registry import DERIVED, Derived, register
from records.jobs.dispatch import RETRIED, send
from records.journal import flights
from records.journal.write import journal_changed

FLIGHTS = Derived(
    "flights", _("Flights of each aircraft"), flights.doubted, flights.repack, flights.doubt_all, 6, follows_saves=False
)
register(FLIGHTS)


@receiver(journal_changed)
def follow_change(**_signal: Any) -> None:
    send(refresh_derived)


@shared_task(name="zsl.refresh_derived")
def refresh_derived(everything: bool = False) -> None:
    # Readiness first: it is what people wait for.
    for derived in sorted(DERIVED.values(), key=lambda derived: derived.name != "tallies"):
        if not (everything or derived.follows_saves):
            continue
        if settings.REDIS_URL:
            fan_out(derived)
        else:
            derived.refresh(None)


def fan_out(derived: Derived) -> None:
    for ids in batches(list(derived.stale().values_list("pk", flat=True)), derived.per_task):
        send(refresh_part, derived.name, ids)


@shared_task(name="zsl.refresh_part", **RETRIED)
def refresh_part(name: str, ids: list[int]) -> None:
    DERIVED[name].refresh(ids)
