"""Works out a mapping from a file's headings: exactly for a plain import, and loosely for suggestions."""

import re
from collections.abc import Collection, Iterable, Iterator
from difflib import get_close_matches
from typing import Any

from records.importing import vocabulary
from records.importing.counters import counter_named, counter_target, site_counters
from records.importing.dates import is_clock, is_date
from records.importing.fitting import NO_VALUE, fits
from records.importing.headings import plain
from records.importing.lengths import split_unit
from records.importing.mapping import ROTATION
from records.importing.months import month_in

FROM_AND_TO = ("from", "to", "od", "do")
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
    skipped = set(map(plain, ignored))
    columns = {name: cells for name, cells in _columns(headings, sample).items() if plain(name) not in skipped}
    targets = {name: _target(name) for name, cells in columns.items() if not holds_places(name, cells)}
    found: dict[str, str] = {}
    for heading, target in targets.items():
        # Beside a column of dates, “From” and “To” hold clock times.
        follows_date = target in found.values() or "start_time" in found.values()
        holds_clocks = _are_clocks(columns[heading]) or (follows_date and not sample and plain(heading) in FROM_AND_TO)
        if target in ("start", "end") and f"{target}_time" not in targets.values() and holds_clocks:
            target = f"{target}_time"
        if target and target not in found.values():
            found[heading] = target
    for side in "start", "end":
        for heading in [h for h, target in found.items() if target == f"{side}_time" and side not in found.values()]:
            if any(len(cell) > 11 and is_date(cell) for cell in columns[heading]):
                found[heading] = side
    spare = {name: cells for name, cells in columns.items() if name not in found}
    return found | _in_spare_columns(spare, set(found.values()))


def holds_places(heading: str, cells: list[str]) -> bool:
    """Whether a column headed “From” or “To” holds airfields, as in a pilot's logbook."""
    filled = [cell.strip() for cell in cells if cell.strip().lower() not in NO_VALUE]
    if plain(heading) not in FROM_AND_TO or not filled:
        return False
    if any(is_date(cell) or is_clock(cell) or month_in(cell, expected=True) for cell in filled):
        return False
    return 2 * sum(cell[0].isalpha() for cell in filled) > len(filled)


def _columns(headings: list[str], sample: list[list[str]]) -> dict[str, list[str]]:
    """The filled cells under each heading."""
    return {name: [cell for row in sample if (cell := row[index].strip())] for index, name in enumerate(headings)}


def _are_clocks(cells: list[str]) -> bool:
    return 2 * sum(map(is_clock, cells)) > len(cells)


def _target(heading: str) -> str | None:
    if counter := counter_named(heading):
        return counter_target(counter)
    if target := vocabulary.headings().get(plain(heading)):
        return target
    name, unit = split_unit(heading)
    if unit and (target := vocabulary.headings().get(plain(name))) in ("hours", "duration"):
        return target
    alike = [counter for counter in site_counters() if plain(counter) == plain(heading) != ""]
    return counter_target(alike[0]) if len(alike) == 1 else None


def _in_spare_columns(spare: dict[str, list[str]], given: set[str]) -> dict[str, str]:
    """The start and the length, from columns that are read only where no other gives them."""
    found = {}
    if "start" not in given:
        parts = {name: part for name in spare if (part := _date_part(name))}
        if set(parts.values()) - {"year"}:
            found = dict.fromkeys(parts, "start")
    if given & {"end", "end_time", "hours", "duration", "minutes"}:
        return found
    for heading, cells in spare.items():
        name, unit = split_unit(heading)
        is_length = plain(name) in vocabulary.LENGTHS or (plain(name) == "time" and unit)
        # A bare “Czas” may be the time of day.
        if is_length and plain(heading) != "czas" and cells and fits("duration", heading, cells):
            return found | {heading: "duration"}
    clocks = {}
    for target, words in vocabulary.CLOCKS.items():
        named = [heading for heading, cells in spare.items() if plain(heading) in words and _are_clocks(cells)]
        if named and target not in given:
            clocks[named[0]] = target
    return found | clocks if "end_time" in clocks.values() else found


def _date_part(heading: str) -> str:
    return next((part for part, words in vocabulary.DATE_PARTS.items() if plain(heading) in words), "")


def guesses(heading: str) -> list[str]:
    """The targets that a heading resembles, the likeliest first."""
    if counter := counter_named(heading):
        return [counter_target(counter)]
    words, name = vocabulary.headings(), plain(re.sub(r"[(\[].*", "", heading))
    close = [words[word] for word in get_close_matches(name, words, 2, 0.8)]
    return close + [target for target, hints in HINTS.items() if any(plain(hint) in name for hint in hints.split())]


def suggested(headings: list[str], sample: list[list[str]], ignored: Collection[str] = ()) -> dict[str, str]:
    """The likely target of each heading, where the column's values suit it."""
    columns = _columns(headings, sample)
    found = {}
    for heading, target in recognised(headings, sample, ignored).items():
        if _date_part(heading) or fits(target, heading, columns[heading]):
            found[heading] = target
    for heading in (name for name in headings if name not in found and name not in ignored):
        free = [guess for guess in guesses(heading) if guess not in found.values()]
        if fitting := [guess for guess in free if fits(guess, heading, columns[heading])]:
            found[heading] = fitting[0]
    return found


def with_labels(event: dict[str, Any], above: Iterable[list[str]]) -> dict[str, Any]:
    """The event, about the item that the rows above the headings name if it names none itself."""
    if {"aircraft", "serial"} & set(event):
        return event
    named: dict[str, Any] = {}
    for label, value in labelled(above):
        if value and (name := vocabulary.headings().get(plain(label), "")) in ("aircraft", "device_type", "serial"):
            named.setdefault(name, {"above": label})
    return named | event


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
        parts = {_date_part(heading): heading for heading in columns} if target == "start" else {}
        if len(parts) == len(columns) and "" not in parts:
            columns = [parts[part] for part in vocabulary.DATE_PARTS if part in parts]
            if "month" in parts and "day" not in parts:
                event.setdefault(target, {})["period"] = "month"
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
