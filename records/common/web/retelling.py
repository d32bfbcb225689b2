"""Puts a stored refusal into its reader's language.

A job or a form stores its refusal as the sentences that its author saw. Each is one of the catalogue's with its places
filled in, so it can be recognised, and the same values put into the other language's sentence.
"""

import re
from collections.abc import Iterable, Mapping
from contextlib import suppress
from datetime import date
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

import polib
from django.conf import settings
from django.utils.translation import gettext, ngettext, pgettext

from records.common.files.formats import formatted

PLACE = re.compile(r"%\((\w+)\)[-.\d]*[a-z]")
# A value never runs on into the next sentence.
VALUE = r"(?:(?!\. ).)+?"
# "line 3, serial: ", or either half of it.
PLACED = re.compile(r"(?:(?:line|wiersz) (?P<line>\d+))?(?P<column>(?(line)(?:, [^:]+)?|[a-z_]+): )")
SUMMARY = re.compile(r"(?P<kind>[^,]+), (?P<subject>.+), (?P<day>[-.\d]{10}) (?P<time>\d\d:\d\d)")
LONGEST = 2000


class Sentence(NamedTuple):
    # Its longest run of fixed words, which is far cheaper to look for than the pattern.
    words: str
    wording: str
    singular: str
    plural: str


def retold(stored: str, instead: Mapping[str, str] | None = None) -> str:
    """A line that is not wholly recognised stays as it was. `instead` swaps sentences of the reader's language."""
    return "\n".join(_line(line, instead or {}) for line in stored.split("\n"))


def _line(line: str, instead: Mapping[str, str]) -> str:
    if len(line) > LONGEST:
        return line
    if place := PLACED.match(line):
        # A few sentences have their place built in.
        if whole := _told(line, instead, (one for one in _sentences() if one.singular.startswith("line %("))):
            return whole
        where = gettext("line %(number)s") % {"number": place["line"]} if place["line"] else ""
        return where + place["column"] + _line(line[place.end() :], instead)
    return _told(line, instead, _sentences()) or line


def _told(line: str, instead: Mapping[str, str], sentences: Iterable[Sentence]) -> str:
    candidates = [sentence for sentence in sentences if sentence.words in line]
    told = []
    while line:
        found = next(((one, match) for one in candidates if (match := _pattern(one.wording).match(line))), None)
        if not found:
            return ""
        told.append(_worded(found[0], found[1].groupdict(), instead))
        line = line[found[1].end() :]
    return " ".join(told)


def retold_choice(stored: str) -> str:
    """An answer that an import offers, such as "day first: 2024-03-01"."""
    label, colon, example = stored.partition(": ")
    if english := _phrases().get(stored):
        return gettext(english)
    return gettext(_phrases().get(label, label)) + colon + example


def _event(summary: str) -> str:
    """The kind, subject and time by which a refusal names the event in the way."""
    if not (parts := SUMMARY.fullmatch(summary)):
        return summary
    kind = pgettext("event kind", _phrases("event kind").get(parts["kind"], parts["kind"]))
    day = "-".join(reversed(parts["day"].split(".")))
    with suppress(ValueError):
        return f"{kind}, {parts['subject']}, {formatted(date.fromisoformat(day), 'date')} {parts['time']}"
    return summary


def _worded(sentence: Sentence, values: dict[str, str], instead: Mapping[str, str]) -> str:
    if "event" in values:
        values["event"] = _event(values["event"])
    if sentence.plural:
        count = int(re.sub(r"\D", "", values.get("count", ""))[:9] or 2)
        wording = ngettext(sentence.singular, sentence.plural, count)
    else:
        wording = gettext(sentence.singular)
    return PLACE.sub(lambda place: values.get(place[1], ""), instead.get(wording, wording).replace("%%", "%"))


@cache
def _pattern(wording: str) -> re.Pattern[str]:
    pattern, seen = "", set()
    for index, piece in enumerate(PLACE.split(wording.replace("%%", "%"))):
        if index % 2:
            pattern += f"(?P={piece})" if piece in seen else f"(?P<{piece}>{VALUE})"
            seen.add(piece)
        else:
            pattern += re.escape(piece)
    return re.compile(f"{pattern}(?: |$)")


@cache
def _sentences() -> list[Sentence]:
    """In both languages, those with the most fixed words first."""
    found = []
    for entry in _catalogue():
        if not entry.msgctxt and entry.msgid.endswith((".", "?")):
            for wording in {entry.msgid, entry.msgid_plural, entry.msgstr, *entry.msgstr_plural.values()} - {""}:
                words = max(PLACE.split(wording.replace("%%", "%"))[::2], key=len)
                found.append(Sentence(words, wording, entry.msgid, entry.msgid_plural))
    return sorted(found, key=lambda sentence: (-len(PLACE.sub("", sentence.wording)), sentence))


@cache
def _phrases(context: str | None = None) -> dict[str, str]:
    """English by Polish."""
    return {entry.msgstr: entry.msgid for entry in _catalogue() if entry.msgctxt == context and entry.msgstr}


@cache
def _catalogue() -> Any:
    return polib.mofile(str(Path(settings.LOCALE_PATHS[0]) / "pl" / "LC_MESSAGES" / "django.mo"))
