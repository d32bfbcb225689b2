"""The sentences in which an analysis says what weakens it."""

from collections import Counter
from collections.abc import Iterable

from django.db.models import Q, QuerySet

from analytics.methods.errors import Note, gettext_noop
from analytics.methods.rates import mtbf
from analytics.reports.forms import Asked, chosen_devices, chosen_holders
from records.accounts.models import User
from records.journal import times
from records.journal.models import Stay
from records.quality.models import Doubt, Finding

# These change no hours, failure or down time, or have a warning of their own.
HARMLESS = [Doubt.EXTENSION_UNUSED, Doubt.FLOWN_GROUNDED, Doubt.FITTED_UNFIT, Doubt.HOURS_MISSING]

HOURS_MISSING = gettext_noop("Operating hours are missing for %(periods)s. That time is left out of rates.")
FAILURES_WITHOUT_HOURS = gettext_noop(
    "Operating hours are missing for %(periods)s. Rates leave out that time, and the failures in it: %(count)s."
)
NO_FAILURE_YET = gettext_noop(
    "No failure in %(hours).4g operating hours does not rule one out: the MTBF may be as low as %(least).4g hours."
)
OPEN_FINDINGS = gettext_noop(
    "Open findings among these records: %(count)s. They count as they stand; see Data quality."
)


def open_findings(user: User, asked: Asked, until: int) -> list[Note]:
    """Counts today's unchecked findings in the chosen years, on the chosen devices and the aircraft that bore them."""
    stays, findings = _unchecked(user, asked, until)
    count = findings.filter(Q(device__in=stays.values("device")) | Q(aircraft__in=stays.values("aircraft"))).count()
    return [Note(OPEN_FINDINGS, {"count": count})] if count else []


def open_findings_by_type(user: User, asked: Asked, until: int) -> dict[int, list[Note]]:
    """The same for each device type that has any, by its id."""
    stays, findings = _unchecked(user, asked, until)
    counts = Counter(findings.filter(device__in=stays.values("device")).values_list("device__type", flat=True))
    on_aircraft = Counter(findings.filter(device=None).values_list("aircraft", flat=True))
    for type_id, aircraft in stays.filter(aircraft__in=on_aircraft).values_list("device__type", "aircraft").distinct():
        counts[type_id] += on_aircraft[aircraft]
    return {type_id: [Note(OPEN_FINDINGS, {"count": count})] for type_id, count in counts.items()}


def _unchecked(user: User, asked: Asked, until: int) -> tuple[QuerySet[Stay], QuerySet[Finding]]:
    """The placements that a question covers, and the findings of its years on any item."""
    devices, holders = chosen_devices(user, asked), chosen_holders(user, asked)
    stays = Stay.objects.filter(device__in=devices)
    if holders is not None:
        stays = stays.filter(unit__in=holders)
    if asked.get("aircraft_type"):
        stays = stays.filter(aircraft_type=asked["aircraft_type"])
    start = times.year_start(asked.get("from") or times.FIRST_YEAR)
    end = min(times.year_start((asked.get("to") or times.LAST_YEAR) + 1), until)
    findings = Finding.objects.for_user(user).checked(False).exclude(doubt__in=HARMLESS)
    return stays, findings.filter(start__gte=times.moment(start), start__lt=times.moment(end))


def hours_missing(periods: Iterable[tuple[str, str]], failures: int) -> Note:
    """Names the periods, each given by its first and last year or month."""
    named = ", ".join(first if first == last else f"{first} – {last}" for first, last in periods)
    if failures:
        return Note(FAILURES_WITHOUT_HOURS, {"periods": named, "count": failures})
    return Note(HOURS_MISSING, {"periods": named})


def runs(numbers: Iterable[int]) -> list[tuple[int, int]]:
    """The first and last of each unbroken run of whole numbers."""
    found: list[tuple[int, int]] = []
    for number in sorted(set(numbers)):
        if found and number == found[-1][1] + 1:
            found[-1] = found[-1][0], number
        else:
            found.append((number, number))
    return found


def no_failure_yet(hours: float, confidence: float) -> Note:
    """The bound that goes with any figure from hours without a failure."""
    return Note(NO_FAILURE_YET, {"hours": hours, "least": mtbf(hours, 0, confidence).low})
