"""Finds the quarters with too many removals and the devices that fail too often, and stores both for each type."""

from collections import Counter
from collections.abc import Collection
from datetime import date
from itertools import pairwise

from django.conf import settings
from django.db.models import Max, QuerySet

from analytics.calculators import plain
from analytics.failures.lives import Lives, lives_by_type
from analytics.failures.models import Watch
from analytics.failures.renewals import DUST
from analytics.failures.results import Findings, Offender, Quarter
from analytics.methods.rates import alert_levels, repeat_offenders
from records.catalogue.models import DeviceType
from records.common.bulk import batches
from records.journal import times

# Raise it with any change to what `findings` gives.
LAYOUT = 3
BASELINE_QUARTERS = 12
# Besides those flagged, this many of the devices that come nearest are kept.
RUNNERS_UP = 5


def quarter_of(moment: int) -> int:
    """Quarters are numbered on from year 0."""
    day = times.local(moment)
    return day.year * 4 + (day.month - 1) // 3


def quarter_name(quarter: int) -> str:
    """A quarter's number as text, such as 2024-Q3."""
    return f"{quarter // 4}-Q{quarter % 4 + 1}"


def findings(lives: Lives) -> Findings:
    """One type's quarters and offenders, as numbers in no language, so that they can be stored."""
    quarters = quarters_of(lives)
    latest = min(quarter_of(lives.until - 1), lives.scope.last_year * 4 + 3)
    recent = [row for row in quarters if row["quarter"] in (quarter_name(latest - 1), quarter_name(latest))]
    # A quarter that has only just begun must not hide the alert of the one before.
    judged = max(reversed(recent), key=lambda row: (bool(row["exceeded"]), row["level"] is not None), default=None)
    return {"quarters": quarters, "judged": judged, "offenders": offenders_of(lives)}


def quarters_of(lives: Lives) -> list[Quarter]:
    """Each quarter from the first with any hours or removal to the last, judged against those before it."""
    removals = Counter(quarter_of(one.at) for one in lives.removals if one.unscheduled)
    unrated = Counter(quarter_of(one.at) for one in lives.removals if one.unscheduled and not one.has_hours)
    seen = set(removals)
    if ran := [life for life in lives.devices if life.runs]:
        seen.add(quarter_of(min(life.ran_from for life in ran)))
        seen.add(quarter_of(max(life.ran_until for life in ran) - 1))
    if not seen:
        return []
    numbers = range(min(seen), max(seen) + 2)
    edges = [times.day_start(date(number // 4, number % 4 * 3 + 1, 1)) for number in numbers]
    so_far = lives.hours_before(edges).tolist()
    hours = [end - start if end - start > DUST else 0.0 for start, end in pairwise(so_far)]
    counts = [removals[number] - unrated[number] for number in numbers[:-1]]
    rows: list[Quarter] = []
    alerts = alert_levels(counts, hours, BASELINE_QUARTERS)
    for index, (count, run, alert) in enumerate(zip(counts, hours, alerts, strict=True)):
        rows.append(
            {
                "quarter": quarter_name(numbers[index]),
                "operating_hours": run,
                "removals": removals[numbers[index]],
                "removals_without_hours": unrated[numbers[index]],
                "rate": 1000 * count / run if run else None,
                "level": alert.level if alert else None,
                "method": alert.method if alert else None,
                "exceeded": alert.exceeded if alert else None,
            }
        )
    return rows


def offenders_of(lives: Lives) -> list[Offender]:
    """The devices that fail most. All devices set the expectation, but only those still on record are named."""
    counts = [len(one.rated_failures) for one in lives.devices]
    hours = [one.operating_hours for one in lives.devices]
    found = repeat_offenders(counts, hours)
    rows: list[Offender] = []
    for index in found.p_value.argsort(kind="stable"):
        life = lives.devices[index]
        fails_often = counts[index] >= 2 and counts[index] > found.expected[index]
        if life.present is not None and hours[index] and fails_often:
            rows.append(
                {
                    "device": life.device,
                    "failures": counts[index],
                    "operating_hours": hours[index],
                    "expected": float(found.expected[index]),
                    "p_value": float(found.p_value[index]),
                    "flagged": bool(found.flagged[index]),
                }
            )
    return rows[: int(found.flagged.sum()) + RUNNERS_UP]


def _outdated() -> list[tuple[DeviceType, str]]:
    """Each type whose records have changed or whose alerts are from an earlier day, with its present basis."""
    counted = Watch.objects.filter(counted_until__lte=times.moment(times.latest_count()))
    stored, today = dict(counted.values_list("device_type", "basis")), times.local(times.now()).date()
    kinds = DeviceType.objects.annotate(revision=Max("device__revision")).exclude(revision=None)
    present = [(kind, f"{LAYOUT} {kind.revision} {kind.clock} {today} {settings.TIME_ZONE}") for kind in kinds]
    return [(kind, basis) for kind, basis in present if stored.get(kind.pk) != basis]


def stale() -> QuerySet[DeviceType]:
    """The device types whose stored alerts are out of date."""
    return DeviceType.objects.filter(pk__in=[kind.pk for kind, _ in _outdated()])


def refresh(type_ids: Collection[int] | None = None) -> int:
    """Store afresh the alerts of outdated types, and return how many there were."""
    # Revisions are read before the journal, so an entry made meanwhile leaves its type to be done again.
    chosen = [(kind, basis) for kind, basis in _outdated() if type_ids is None or kind.pk in type_ids]
    watches = (
        Watch(
            device_type=kind,
            basis=basis,
            counted_until=times.moment(lives.until),
            position=lives.as_of,
            findings=plain(findings(lives)),
        )
        for (kind, basis), lives in zip(chosen, lives_by_type([kind.pk for kind, _ in chosen]), strict=True)
    )
    stored = ["basis", "counted_until", "position", "findings"]
    for some in batches(watches, 50):
        Watch.objects.bulk_create(some, update_conflicts=True, unique_fields=["device_type"], update_fields=stored)
    return len(chosen)


def discard() -> None:
    """Delete all stored alerts."""
    Watch.objects.all().delete()
