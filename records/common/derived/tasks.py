from math import ceil
from typing import Any

from celery import shared_task
from django.conf import settings
from django.dispatch import receiver
from django.utils.translation import gettext_lazy as _

from records.common.bulk import batches
from records.common.derived.registry import DERIVED, Derived, grouped, refresh, register
from records.common.jobs.dispatch import RETRIED, send
from records.journal import flights
from records.journal.write import journal_changed

# Every task reads the logs of all the aircraft that its devices were aboard, so many small ones repeat much work.
TASKS_AT_MOST = 16

FLIGHTS = Derived(
    name="flights",
    title=_("Flights of each aircraft"),
    stale=flights.doubted,
    discard=flights.doubt_all,
    refresh=flights.repack,
    per_task=6,
    follows_saves=False,
)
register(FLIGHTS)


@receiver(journal_changed)
def follow_change(**_signal: Any) -> None:
    """Ask for the stale results to be recomputed."""
    send(refresh_derived)


@shared_task(name="zsl.refresh_derived")
def refresh_derived(everything: bool = False) -> None:
    """Recompute the stale results that follow saves, or else all of them."""
    for group in grouped(derived for derived in DERIVED.values() if everything or derived.follows_saves):
        if settings.REDIS_URL:
            fan_out(group)
        else:
            refresh(group)


def fan_out(group: list[Derived]) -> None:
    """Share one group's stale items among the workers."""
    stale = list(dict.fromkeys(pk for derived in group for pk in derived.stale().values_list("pk", flat=True)))
    for ids in batches(stale, max(group[0].per_task, ceil(len(stale) / TASKS_AT_MOST))):
        send(refresh_part, [derived.name for derived in group], ids)


@shared_task(name="zsl.refresh_part", **RETRIED)
def refresh_part(names: list[str], ids: list[int]) -> None:
    """Recompute some results for some items."""
    refresh([DERIVED[name] for name in names], ids)
