"""Counters in files: the columns that hold them, and rows that were recorded before their counts were read."""

import re

from django.utils.translation import gettext as _

from records.catalogue.models import Counter
from records.catalogue.names import tidy
from records.journal import naming, spelling
from records.journal.counts import COLUMN_PREFIX
from records.journal.directory import Directory
from records.journal.events import NamedEvent, by_subject
from records.journal.repeats import may_recur, without_repeats

PREFIXED = re.compile(r"(?:count|counter|licznik) ?:(.+)", re.IGNORECASE)


def site_counters() -> list[str]:
    """The names of the site's counters."""
    return list(Counter.objects.values_list("name", flat=True))


def counter_named(heading: str) -> str:
    """The counter in a heading or a target such as “count:landings”, or an empty text."""
    found = PREFIXED.fullmatch(heading)
    return tidy(found[1]) if found else ""


def counter_target(name: str) -> str:
    """What a column is read as when it holds this counter."""
    return COLUMN_PREFIX + name


def counter_heading(name: str) -> str:
    """A heading for this counter's column, in the active language."""
    return _("Counter: %(name)s") % {"name": name}


def recorded_without_counts(events: list[NamedEvent]) -> list[int]:
    """The indexes of the events that the journal has already, but for their counts.

    Their file was imported while that column was not read. Storing them again would count their hours twice.
    """
    if not any(event.counts for event in events):
        return []
    directory = Directory()
    numbered = [event._replace(line=index, counts="") for index, event in enumerate(events)]
    # A stored event stands first for a row that has no counts either.
    numbered.sort(key=lambda event: bool(events[event.line].counts))
    named = naming.resolve(spelling.respelt(directory, numbered)).events
    added = by_subject(named)
    directory.find(added)
    recorded = {key: group for key, group in added.items() if key in directory.in_record}
    fresh = without_repeats(directory, recorded, (), ())
    found = []
    for key, group in recorded.items():
        new_contents = {event.content for event in fresh.get(key, ())}
        new_indexes = {event.line for event in fresh.get(key, ())}
        for event in group:
            repeats_a_new_row = event.content in new_contents and not may_recur(event)
            if events[event.line].counts and event.line not in new_indexes and not repeats_a_new_row:
                found.append(event.line)
    return sorted(found)
