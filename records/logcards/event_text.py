"""An event's times and amounts in words, as pages and prints show them."""

from collections.abc import Mapping
from datetime import date, datetime

from django.utils.translation import gettext as _
from django.utils.translation import ngettext, pgettext

from records.common.files.formats import formatted, number
from records.journal import times
from records.journal.kinds import Kind
from records.journal.models import Event


def last_day(event: Event) -> date:
    """The last day that an event touches. One that ends at midnight does not touch the next."""
    start = times.seconds(event.start)
    last_second = max(times.seconds(event.end) - 1, start) if event.end else start
    return times.local(last_second).date()


def start_text(event: Event) -> str:
    """When it began: only the date for an untimed flight or a manufacture."""
    is_dated = event.untimed or event.kind == Kind.MANUFACTURE
    return formatted(event.start, "date" if is_dated else "time")


def end_text(event: Event) -> str:
    """When it ended: nothing for an untimed flight, and the last day that an extension or a deferral allows."""
    if event.end is None or event.untimed:
        return ""
    if event.kind in (Kind.EXTENSION, Kind.DEFERRAL) and _is_midnight(event.end):
        return formatted(last_day(event), "date")
    return formatted(event.end, "time")


def amount_text(amount: float | None) -> str:
    """A counter's amount, with at most three decimals and no needless zeros."""
    if amount is None:
        return formatted(None)
    decimals = len(f"{amount:.3f}".rstrip("0").partition(".")[2])
    return number(amount, decimals)


def counts_text(counts: Mapping[str, float | None]) -> list[str]:
    """Each counter with its amount, such as "landings: 6"."""
    return [f"{name}: {amount_text(amount)}" for name, amount in counts.items()]


def amounts_text(event: Event) -> list[str]:
    """The hours, flights and counts that an event states. Those of an extension are marked as additions."""
    plus = "+" if event.kind == Kind.EXTENSION else ""
    parts = []
    if event.hours is not None:
        parts.append(f"{plus}{formatted(event.hours, 'hours')} h")
    is_one_sortie = event.kind == Kind.FLIGHT and event.flights == 1
    if event.flights is not None and not is_one_sortie:
        flights = ngettext("%(count)s flight", "%(count)s flights", event.flights)
        parts.append(plus + flights % {"count": formatted(event.flights, "count")})
    for name, amount in event.counts.items():
        parts.append(f"{name}: {plus}{amount_text(amount)}")
    return parts


def field_labels(event: Event) -> dict[str, str]:
    """What the general fields mean for this kind of event, where their own names would not say."""
    labels: dict[str, dict[str, str]] = {
        Kind.MANUFACTURE: {"start": _("Manufactured")},
        Kind.EXTENSION: {"code": _("Task extended"), "reference": _("Authority"), "end": _("Last day")},
        Kind.RENUMBER: {"code": _("New serial or tail number")},
        Kind.MERGE: {"code": _("Merged twin")},
        Kind.MODIFICATION: {"code": _("New part number")},
        Kind.DEFECT: {"code": _("System code"), "reference": _("Defect number")},
        Kind.DEFERRAL: {
            "code": pgettext("deferral", "Category"),
            "reference": _("Defect number"),
            "description": pgettext("deferral", "Restriction"),
            "end": _("Last day"),
        },
        Kind.RECTIFICATION: {"reference": _("Defect number")},
    }
    return labels.get(event.kind, {})


def _is_midnight(at: datetime) -> bool:
    second = times.seconds(at)
    return second == times.day_start(times.local(second).date())
