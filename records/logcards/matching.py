"""Narrows aircraft, devices and events by words, blind to letter case and accents.

Neither database folds Polish letters by itself, but both match patterns, so each letter that is asked for
becomes the class of all its spellings.
"""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Callable
from typing import Any, TypeVar

from django.db import connection
from django.db.models import BooleanField, Func, Q, QuerySet, TextField, Value
from django.db.models.functions import Concat

from records.journal import indexes
from records.journal.former_names import unclaimed_names
from records.journal.kinds import SERVICING, Kind
from records.journal.models import Event
from records.journal.wording import code_readings
from records.planning.intervals.models import Interval

MAX_LENGTH = 100
MAX_WORDS = 10
# These have a stroke, which Unicode does not take for an accent.
STROKED = str.maketrans("łđø", "ldo")
Rows = TypeVar("Rows", bound=QuerySet[Any])


def _plain(letter: str) -> str:
    base = unicodedata.normalize("NFD", letter)[0].lower().translate(STROKED)
    return base if base.isascii() else letter.lower()


def _spellings() -> dict[str, str]:
    found: dict[str, str] = defaultdict(str)
    for letter in filter(str.isalpha, map(chr, range(0x180))):
        found[_plain(letter)] += letter
    return dict(found)


SPELLINGS = _spellings()


def pattern(word: str, literal: Callable[[str], str] = re.escape) -> str:
    """A regular expression that Python and PostgreSQL read alike. Only classes and literals: it cannot backtrack."""
    parts = []
    for letter in unicodedata.normalize("NFC", word):
        cases = {form for form in (letter, letter.lower(), letter.upper()) if len(form) == 1}
        alike = SPELLINGS.get(_plain(letter)) or "".join(sorted(cases))
        parts.append(f"[{alike}]" if len(alike) > 1 else literal(letter))
    return "".join(parts)


def _has(word: str, *fields: str) -> Q:
    spaced = [part for field in fields for part in (Value(" "), field)][1:]
    wording = Concat(*spaced, output_field=TextField())
    if connection.vendor == "sqlite":
        # SQLite calls back into Python for each row of a regular expression, but runs GLOB itself.
        operator, wanted = " GLOB ", "*" + pattern(word, lambda c: f"[{c}]" if c in "*?[" else c) + "*"
    else:
        operator, wanted = " ~ ", pattern(word)
    return Q(Func(wording, Value(wanted), function="", arg_joiner=operator, output_field=BooleanField()))


def _items_matching(items: Rows, text: str, *fields: str, also: Callable[[str], Q] = lambda word: Q()) -> Rows:
    """Those that have every word in these fields, in a former name that no item bears now, or where `also` looks."""
    words = text.split()
    former = unclaimed_names(items.model) if words else []
    for word in words:
        renamed = {pk for name, pk in former if re.search(pattern(word), name)}
        items = items.filter(_has(word, *fields) | Q(pk__in=renamed) | also(word))
    return items


def aircraft_matching(aircraft: Rows, text: str) -> Rows:
    """The aircraft that have every word in their tail number or type."""
    return _items_matching(aircraft, text, "tail", "type__name")


def devices_matching(devices: Rows, text: str) -> Rows:
    """The devices that have every word in their serial, type or part number."""
    return _items_matching(devices, text, "serial", "type__name", "type__part_number", also=_modified_to)


def _modified_to(word: str) -> Q:
    modifications = Event.objects.in_force().filter(pk__in=indexes.of_kinds([Kind.MODIFICATION]).values("pk"))
    return Q(pk__in=modifications.filter(_has(word, "code", "reference")).values("device"))


def events_matching(events: Rows, text: str) -> Rows:
    """A fixed code is also found by its words, in any of the site's languages, and a task's code by its name."""
    readings = code_readings()
    named = {word: {key for key, told in readings.items() if re.search(pattern(word), told)} for word in text.split()}
    tasks = set(Interval.objects.exclude(code="").values_list("code", "name")) if named else set()
    found = []
    for word, keys in named.items():
        found.append(_has(word, "code", "reference", "description") | _coded(keys) | _for_task(word, tasks))
    bare = {key for key in set(readings).intersection(*named.values()) if key[1] in indexes.STANDARD_CODES}
    if not bare:
        return events.filter(indexes.has_text(), *found)
    # The index of texts leaves out events that hold only a standard code.
    without_text = indexes.of_kinds({kind for kind, _code in bare}).filter(_coded(bare)).values("pk")
    with_text = Event.objects.filter(indexes.has_text(), *found).values("pk")
    return events.filter(pk__in=with_text.union(without_text, all=True))


def _for_task(word: str, tasks: set[tuple[str, str]]) -> Q:
    codes = sorted({code for code, name in tasks if re.search(pattern(word), name)})
    return Q(kind__in=[Kind.MAINTENANCE, *SERVICING], code__in=codes) if codes else Q()


def _coded(keys: set[tuple[str, str]]) -> Q:
    return Q(*(Q(kind=kind, code=code) for kind, code in sorted(keys)), _connector=Q.OR)
