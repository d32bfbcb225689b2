"""Works out a mapping from a file's headings: exactly for a plain import, and loosely for suggestions."""

import re
from collections.abc import Collection, Iterable, Iterator
from difflib import get_close_matches
from typing import Any

from records.importing import vocabulary
from records.importing.counters import counter_named, counter_target, site_counters
from records.importing.mapping import ROTATION
from records.importing.table import plain

CLOCK = re.compile(r"\d{1,2}[:.]\d\d(:\d\d)?( ?[ap]m)?", re.IGNORECASE)
# Pieces of headings that hint at a target, tried in this order.
HINTS = {
    "start": "start begin począt rozpocz",
    "end": "enddate endtime fixed finish koniec zakończ",
    "aircraft": "tail boczn",
    "serial": "serial asset fabr seryj",
    "description": "shorttext descr message opis",
}


def recognised(headings: list[str], sample: list[list[str]], ignored: Collection[str] = ()) -> dict[str, str]:
    """The target of each heading that is one of the known words."""
    found: dict[str, str] = {}
    skipped = set(map(plain, ignored))
    targets = [None if plain(name) in skipped else _target(name) for name in headings]
    for index, (heading, target) in enumerate(zip(headings, targets, strict=True)):
        cells = [cell for row in sample if (cell := row[index].strip())]
        # Beside a column of dates, “From” and “To” hold clock times.
        if (
            target in ("start", "end")
            and f"{target}_time" not in targets
            and cells
            and all(map(CLOCK.fullmatch, cells))
        ):
            target = f"{target}_time"
        if target and target not in found.values():
            found[heading] = target
    for side in "start", "end":
        for heading in [h for h, target in found.items() if target == f"{side}_time" and side not in found.values()]:
            if any(len(row[headings.index(heading)].strip()) > 11 for row in sample):
                found[heading] = side
    return found


def _target(heading: str) -> str | None:
    if counter := counter_named(heading):
        return counter_target(counter)
    if target := vocabulary.headings().get(plain(heading)):
        return target
    alike = [counter for counter in site_counters() if plain(counter) == plain(heading) != ""]
    return counter_target(alike[0]) if len(alike) == 1 else None


def guesses(heading: str) -> list[str]:
    """The targets that a heading resembles, the likeliest first."""
    if counter := counter_named(heading):
        return [counter_target(counter)]
    words, name = vocabulary.headings(), plain(re.sub(r"[(\[].*", "", heading))
    close = [words[word] for word in get_close_matches(name, words, 2, 0.8)]
    return close + [target for target, hints in HINTS.items() if any(plain(hint) in name for hint in hints.split())]


def suggested(headings: list[str], sample: list[list[str]], ignored: Collection[str] = ()) -> dict[str, str]:
    found = recognised(headings, sample, ignored)
    for heading in (name for name in headings if name not in found and name not in ignored):
        if target := next((guess for guess in guesses(heading) if guess not in found.values()), None):
            found[heading] = target
    return found


def labelled(above: Iterable[list[str]]) -> Iterator[tuple[str, str]]:
    """The “label: value” pairs in the rows above the headings, in one cell or in two."""
    for row in above:
        cells = [cell.strip() for cell in row if cell.strip()]
        for cell, following in zip(cells, [*cells[1:], ""], strict=False):
            label, _colon, value = cell.partition(":")
            yield label.strip("# "), value.strip() or following


def template(targets: dict[str, str], above: Iterable[list[str]] = ()) -> dict[str, Any]:
    """An entry of a mapping's `events`, with its counters flattened. Columns with one target are joined."""
    event: dict[str, Any] = {}
    for target in dict.fromkeys(targets.values()):
        columns = [heading for heading, chosen in targets.items() if chosen == target]
        if target in ("start_time", "end_time"):
            event.setdefault(target.removesuffix("_time"), {})["time"] = columns[0]
            continue
        between = " " if target in ("description", "code", "reference") else "-"
        source = {"column": columns[0]} if len(columns) == 1 else {"join": columns, "with": between}
        if target == "minutes":
            target, source = "duration", source | {"unit": "minutes"}
        event.setdefault(target, {}).update(source)
    places = set(map(plain, vocabulary.PLACES.split(",")))
    if "kind" not in event and "end" in event and places & set(map(plain, targets)):
        event["kind"] = {"value": ROTATION}
        for label, value in labelled(above):
            if value and (name := vocabulary.headings().get(plain(label))) in ("device_type", "serial"):
                event.setdefault(str(name), {"above": label})
    return event
