"""Ids that mean the same at every site.

They are made from the hash chain, so a site restored from a backup shares ids for just the history that it shares.
"""

from collections import defaultdict
from collections.abc import Collection, Iterable

from records.common.bulk import batches
from records.exchange.models import Arrival, Origin
from records.journal.models import Event, Submission

SUBMISSION = r"[0-9]{1,15}-[0-9a-f]{20}"
EVENT = SUBMISSION + r"-[0-9]{1,15}"


def of_submission(submission: Submission) -> str:
    return f"{submission.number}-{submission.hash[:20]}"


def of_event(event: Event) -> str:
    return f"{of_submission(event.submission)}-{event.pk}"


def of_number(number: int) -> str | None:
    submission = Submission.objects.filter(number=number).first()
    return of_submission(submission) if submission else None


def number_in(key: str) -> int:
    return int(key.partition("-")[0])


def submission_in(event_key: str) -> str:
    return event_key.rpartition("-")[0]


def aliases(events: Collection[int]) -> dict[int, list[str]]:
    found = defaultdict(list)
    for pks in batches(events):
        for pk, key in Origin.objects.filter(event__in=pks).order_by("key").values_list("event", "key"):
            found[pk].append(key)
    return found


def own_submissions(keys: Iterable[str]) -> dict[str, Submission]:
    numbers = batches({number_in(key) for key in keys})
    return {of_submission(s): s for some in numbers for s in Submission.objects.filter(number__in=some)}


def submissions_here(keys: Collection[str]) -> set[str]:
    """Those that are this site's own, or have arrived whole."""
    arrived = Arrival.objects.filter(whole=True).values_list("key", flat=True)
    return {key for some in batches(keys) for key in arrived.filter(key__in=some)} | (
        own_submissions(keys).keys() & keys
    )


def events_here(keys: Collection[str]) -> dict[str, int | None]:
    """The local number for each id that this site has met. It is None for an event known only as withdrawn."""
    own, found = own_submissions({submission_in(key) for key in keys}), dict[str, int | None]()
    for key in keys:
        submission, _, number = key.rpartition("-")
        if submission in own and int(number) in own[submission].event_ids:
            found[key] = int(number)
    if Origin.objects.exists():
        for some in batches(key for key in keys if key not in found):
            found.update(Origin.objects.filter(key__in=some).values_list("key", "event"))
    return found
