"""Settles how one table is read: by the mapping's events, by its headings, or as a cross table."""

from collections.abc import Collection
from dataclasses import dataclass, field
from typing import Any

from records.common.messages import Joined, Message
from records.importing import recognising, vocabulary
from records.importing.crosstables import CrossTable
from records.importing.headings import plain
from records.importing.lines import listed
from records.importing.mapping import Mapping, Template, nested
from records.importing.table import Table
from records.journal.counts import COLUMN_PREFIX
from records.journal.events import FIELDS
from records.journal.kinds import Kind
from records.journal.problems import JournalError, Problem


@dataclass
class Layout:
    """The events that each row of a table makes."""

    templates: list[Template]
    # The headings of the columns that are not read, and of those that sum a row.
    unread: list[str]
    totals: list[str] = field(default_factory=list)
    is_cross: bool = False
    # Whether a program may have written it: it has a mapping, or the exact names of the fields as headings.
    is_prescribed: bool = False

    def fixes(self, name: str) -> bool:
        """Whether a field has one given value in every row."""
        sources = [template.sources().get(name) for template in self.templates]
        return all(source and source.value for source in sources)


def layout_of(table: Table, mapping: Mapping, notes: dict[str, str]) -> Layout:
    """The table's layout. Raises `JournalError` where its headings do not tell enough."""
    if mapping.events:
        events = [_with_constants(event, table, mapping) for event in mapping.data()["events"]]
        return Layout(_templates(events), unread(table, list(mapping.columns())), is_prescribed=True)

    sample, cross = table.sample(), CrossTable(table, mapping)
    named = recognising.recognised(cross.names, sample, mapping.ignore)
    targets = {table.headings[cross.names.index(name)]: target for name, target in named.items()}
    is_cross = bool(cross.months) and "start" not in targets.values()
    if is_cross:
        targets = {heading: target for heading, target in targets.items() if heading not in cross.columns}
    event = _with_constants(recognising.template(targets, table.labels), table, mapping)
    event = recognising.with_labels(event, table.labels)
    used, ignored = [*targets, *mapping.columns()], set(map(plain, mapping.ignore))
    if is_cross:
        others = unread(table, [*used, *cross.columns])
        if not {"aircraft", "serial"} & set(event):
            raise _unknown_layout(table, ["aircraft"], others)
        _refuse_headings(table, [name for name in cross.misspelt(others) if plain(name) not in ignored])
        return Layout(_templates(cross.events(event, notes)), others, cross.totals, is_cross=True)

    others = unread(table, used)
    _check_headings(table, event, [name for name in others if plain(name) not in ignored])
    return Layout(_templates([event]), others, is_prescribed=are_exact(targets))


def are_exact(headings: Collection[str]) -> bool:
    """Whether columns are headed as in our own exports."""
    return all(heading in FIELDS or heading.startswith(COLUMN_PREFIX) for heading in headings)


def unread(table: Table, used: Collection[str]) -> list[str]:
    """The columns outside `used`, but for those with neither a heading nor anything in them."""
    taken = {table.index(name) for name in used}
    blank = set(table.unheaded) - taken
    for _line, row in table.rows(lambda problem: None) if blank else ():
        if not (blank := {index for index in blank if not row[index].strip()}):
            break
    return [name for index, name in enumerate(table.headings) if index not in taken | blank]


def _templates(events: list[dict[str, Any]]) -> list[Template]:
    # One at a time, as a cross table has more of them than a mapping may.
    return [Mapping.of({"events": [nested(event)]}).events[0] for event in events]


def _with_constants(event: dict[str, Any], table: Table, mapping: Mapping) -> dict[str, Any]:
    """The event with the mapping's constants, and with the sheet's name where that gives a field."""
    event = event | {name: {"value": value} for name, value in mapping.constants.items()}
    if not mapping.sheet_name or not table.source.name:
        return event
    name, sheet = mapping.sheet_name, {"value": table.source.name}
    if name not in event or event[name] == {"sheet": True}:
        return event | {name: sheet | {"period": "month"} if name == "start" else sheet}
    source = {"column": event[name]} if isinstance(event[name], str) else event[name]
    if name != "start":
        return event | {name: source | {"default": table.source.name}}
    if list(source) == ["time"]:
        return event | {name: source | sheet}
    return event | {name: source | {"month": table.source.name}}


def _check_headings(table: Table, event: dict[str, Any], unknown: list[str]) -> None:
    """An unknown column is only noted, unless it looks meant for a field: without it the events would be wrong."""
    if missing := [name for name in ("kind", "start") if name not in event]:
        raise _unknown_layout(table, missing, unknown)
    # A second column of remarks changes no figure.
    harmless = {"description"} & set(event)
    sample = table.sample()
    near_misses = []
    for name in unknown:
        cells = [row[table.index(name)] for row in sample]
        if set(recognising.guesses(name)) - harmless and not recognising.holds_places(name, cells):
            near_misses.append(name)
    _refuse_headings(table, near_misses)
    if unknown and (missing := _lacking_in_every_row(event)):
        raise _unknown_layout(table, missing, unknown)


def _lacking_in_every_row(event: dict[str, Any]) -> list[str]:
    """The fields for want of which every single row would be refused."""
    missing = [] if {"aircraft", "serial"} & set(event) else ["aircraft"]
    if event["kind"] == {"value": Kind.FLIGHT} and not {"end", "duration", "hours"} & set(event):
        missing.append("hours")
    return missing


def _refuse_headings(table: Table, names: list[str]) -> None:
    message = Message(
        "unknown_heading",
        "This heading is unknown or repeated. Rename the column, map it, or leave it out with --ignore.",
    )
    if names:
        line = table.line(table.heading_line)
        raise JournalError(Problem(line, "bad_heading", message, name[:60]) for name in names)


def _unknown_layout(table: Table, missing: list[str], unknown: list[str]) -> JournalError:
    lacking = Joined(", ", [vocabulary.TARGETS[name] for name in missing])
    parts = [Message("layout_lacks", "No column is recognised as: %(missing)s.", missing=lacking)]
    if not table.heading_line:
        parts.append(Message("layout_without_headings", "The file has no headings, so its columns go by number."))
    elif unknown:
        parts.append(Message("layout_unknown_headings", "Headings not known: %(names)s.", names=listed(unknown)))
    if missing == ["kind"]:
        parts.append(Message("layout_set_kind", "If all rows are of one kind, give it, as in --set kind=flight."))
    parts.append(Message("layout_advice", "The Import page lets you say what each column is, and saves a mapping."))
    return JournalError([Problem(table.line(table.heading_line), "bad_heading", Joined(" ", parts))])
