"""Translates the refusals that release 1.0.0 stored, which have no codes.

They are the sentences that their authors saw. Each is one of the catalogue's with its values filled in, so it can be
recognised, and the same values put into the other language's sentence. One that has since been reworded stays as it is.
"""

import re
from collections.abc import Iterable, Mapping
from contextlib import suppress
from datetime import date
from functools import cache, lru_cache
from typing import NamedTuple

from django.utils.translation import get_language, gettext, ngettext, npgettext, pgettext

from records.common.files.formats import formatted
from records.common.messages import catalogue
from records.common.messages.wording import Message, Sentence

PLACEHOLDER = re.compile(r"%\((\w+)\)[-.\d]*[a-z]")
# A value never runs on into the next sentence.
VALUE = r"(?:(?!\. ).)+?"
# "line 3, serial: ", or either half of it.
PLACE = re.compile(r"(?:(?:line|wiersz) (?P<line>\d+))?(?P<column>(?(line)(?:, [^:]+)?|[a-z_]+): )")
EVENT_SUMMARY = re.compile(r"(?P<kind>[^,]+), (?P<subject>.+), (?P<day>[-.\d]{10}) (?P<time>\d\d:\d\d)")
LONGEST_LINE = 2000
# How the codes of the answers to an import's question begin.
ANSWER = "answer_"


class Known(NamedTuple):
    """One form of a sentence, in one language."""

    # Its longest run of fixed words, which is far cheaper to look for than the pattern.
    words: str
    wording: str
    sentence: Sentence


def translate(stored: str, instead: Mapping[str, Sentence] | None = None) -> str:
    """Put stored sentences into the active language. A line that is not wholly recognised stays as it was."""
    return _translated(stored, frozenset((instead or {}).items()), get_language())


# A long list of problems mostly repeats a few causes.
@lru_cache(maxsize=256)
def _translated(stored: str, instead: frozenset[tuple[str, Sentence]], _language: str) -> str:
    return "\n".join(_line(line, dict(instead)) for line in stored.split("\n"))


def translate_choice(stored: str) -> str:
    """Translate an answer that an import offered, such as "day first: 2024-03-01"."""
    answers = _answers()
    if stored in answers:
        return answers[stored] % {}
    label, colon, example = stored.partition(": ")
    if label in answers:
        return answers[label] % {} + colon + example
    return stored


def _line(line: str, instead: Mapping[str, Sentence]) -> str:
    if not line or len(line) > LONGEST_LINE:
        return line
    place = PLACE.match(line)
    if not place:
        return _sentences(line, instead, _known()) or line
    with_own_place = (known for known in _known() if known.sentence.text.startswith("line %("))
    if whole := _sentences(line, instead, with_own_place):
        return whole
    where = Message("line_number", "line %(number)s", number=place["line"]) if place["line"] else ""
    return where + place["column"] + _line(line[place.end() :], instead)


def _sentences(line: str, instead: Mapping[str, Sentence], among: Iterable[Known]) -> str:
    """The line's sentences, each translated, or nothing if one of them is not recognised."""
    candidates = [known for known in among if known.words in line]
    translated = []
    while line:
        for known in candidates:
            if match := _pattern(known.wording).match(line):
                break
        else:
            return ""
        sentence = instead.get(known.sentence.code, known.sentence)
        translated.append(_worded(sentence, match.groupdict()))
        line = line[match.end() :]
    return " ".join(translated)


def _worded(sentence: Sentence, values: dict[str, str]) -> str:
    if "event" in values:
        values["event"] = _event_summary(values["event"])
    count = int(re.sub(r"\D", "", values.get("count", ""))[:9] or 2)
    wording = _wording(sentence, count).replace("%%", "%")
    # The values were read back as text, so a placeholder for a number cannot format them.
    return PLACEHOLDER.sub(lambda placeholder: values.get(placeholder[1], ""), wording)


def _wording(sentence: Sentence, count: int) -> str:
    code, text, plural = sentence.code, sentence.text, sentence.plural
    if plural:
        return npgettext(code, text, plural, count) if code else ngettext(text, plural, count)
    return pgettext(code, text) if code else gettext(text)


def _event_summary(summary: str) -> str:
    """Translate the kind, subject and time by which a refusal names the event in the way."""
    if not (parts := EVENT_SUMMARY.fullmatch(summary)):
        return summary
    kind = pgettext("event kind", _english_kinds().get(parts["kind"], parts["kind"]))
    day = "-".join(reversed(parts["day"].split(".")))
    with suppress(ValueError):
        return f"{kind}, {parts['subject']}, {formatted(date.fromisoformat(day), 'date')} {parts['time']}"
    return summary


@cache
def _pattern(wording: str) -> re.Pattern[str]:
    pattern, seen = "", set()
    for index, piece in enumerate(PLACEHOLDER.split(wording.replace("%%", "%"))):
        if index % 2:
            pattern += f"(?P={piece})" if piece in seen else f"(?P<{piece}>{VALUE})"
            seen.add(piece)
        else:
            pattern += re.escape(piece)
    return re.compile(f"{pattern}(?: |$)")


@cache
def _known() -> list[Known]:
    """Every sentence in both languages, those with the most fixed words first."""
    found = []
    for entry in catalogue.entries():
        if not entry.msgid.endswith((".", "?")):
            continue
        sentence = Sentence(entry.msgctxt or "", entry.msgid, entry.msgid_plural)
        for wording in {entry.msgid, entry.msgid_plural, entry.msgstr, *entry.msgstr_plural.values()} - {""}:
            fixed = PLACEHOLDER.split(wording.replace("%%", "%"))[::2]
            found.append(Known(max(fixed, key=len), wording, sentence))
    return sorted(found, key=_precedence)


def _precedence(known: Known) -> tuple[int, str, bool, str]:
    fixed_length = len(PLACEHOLDER.sub("", known.wording))
    return -fixed_length, known.wording, not known.sentence.code, known.sentence.text


@cache
def _answers() -> dict[str, Sentence]:
    """By their words in either language."""
    answers = {}
    for entry in catalogue.entries():
        if entry.msgctxt and entry.msgctxt.startswith(ANSWER):
            answers[entry.msgid] = answers[entry.msgstr] = Sentence(entry.msgctxt, entry.msgid)
    return answers


@cache
def _english_kinds() -> dict[str, str]:
    return {entry.msgstr: entry.msgid for entry in catalogue.entries() if entry.msgctxt == "event kind"}
