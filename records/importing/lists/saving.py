"""Saves rows as entries of the catalogue and the plan, with each model's own checks and its audit trail."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from datetime import date
from typing import Any, TypedDict, TypeVar

from django.core.exceptions import ValidationError
from django.db import models, transaction
from django.utils import translation

from records.accounts.models import User
from records.catalogue.models import AircraftType, Counter, DeviceType, Named, Unit
from records.catalogue.names import DEPOT_NAMES, are_alike, folded
from records.common.messages import Message
from records.importing.headings import plain
from records.importing.likenesses import ALL
from records.importing.lines import listed
from records.importing.lists.reading import Row
from records.importing.mapping import Mapping
from records.importing.questions import Question
from records.importing.rows import Reading
from records.journal.problems import JournalError, Problem

Entry = TypeVar("Entry", bound=Named)


class Change(TypedDict):
    """An entry that an import adds or changes. `differences` are the values that it gets."""

    model: str
    name: str
    is_new: bool
    differences: list[str]


class Saver:
    """What one import does to the tables. It must run in a transaction, which any problem rolls back."""

    def __init__(self, actor: User, mapping: Mapping, reading: Reading) -> None:
        self.actor, self.mapping, self.reading = actor, mapping, reading
        self.changes: dict[tuple[type, int], Change] = {}
        self._entries: dict[tuple[type[Named], str], Any] = {}
        # For each entry, by model and id: the value that the file gives each field, and its line.
        self._said: dict[tuple[type, int], dict[str, tuple[object, int]]] = {}
        self._lines_by_warning: dict[str, list[int]] = {}

    def each(self, rows: Iterable[Row], save: Callable[["Saver", Row], object]) -> None:
        """Save each row, or note why it is refused."""
        for row in rows:
            with self.noting_problems():
                save(self, row)

    @contextmanager
    def noting_problems(self) -> Iterator[None]:
        """A refusal inside is noted, and the import goes on to find the others."""
        try:
            yield
        except JournalError as refusal:
            for problem in refusal.problems:
                self.reading.refuse(problem)

    def warn(self, row: Row, message: Message) -> None:
        """Add a warning about a row. The rows with the same one are listed together."""
        lines = self._lines_by_warning.setdefault(message, [])
        lines.append(row.line)
        warning = Message("list_warning", "line %(lines)s: %(warning)s", lines=listed(lines), warning=message)
        self.reading.notes[message] = warning

    def save(self, row: Row, entry: models.Model, values: dict[str, Any]) -> None:
        """Give an entry these values, and save it if it is new or they differ."""
        is_new = entry.pk is None
        before = {name: getattr(entry, name, None) for name in values}
        said = self._said.get((type(entry), entry.pk), {})
        for name, value in values.items():
            if name in said and said[name][0] != value:
                raise said_otherwise(row, name, said[name][1])
            setattr(entry, name, value)
        _clean(row, entry)
        changed = [name for name in values if getattr(entry, name) != before[name]]
        if is_new or changed:
            self.actor.answers_for(entry)
            with transaction.atomic():
                entry.save()
            if is_new:
                self._list(entry, is_new=True)
            for name in values if is_new else changed:
                self.note_change(row, entry, name, before[name], getattr(entry, name))
        now_said = {name: (value, row.line) for name, value in values.items()}
        self._said[type(entry), entry.pk] = now_said | said

    def note_change(self, row: Row, entry: models.Model, field: str, before: object, after: object) -> None:
        """Show one value of an entry in the preview, with the old one unless the entry is new."""
        change = self._list(entry, is_new=False)
        labels = dict(getattr(entry._meta.get_field(field), "flatchoices", ()))
        if labels:
            before, after = labels.get(before), labels.get(after)
        value = shown(after) if change["is_new"] else f"{shown(before)} → {shown(after)}"
        change["differences"].append(f"{row.headings[field]}: {value}")

    def _list(self, entry: models.Model, *, is_new: bool) -> Change:
        change = Change(model=entry._meta.label_lower, name=str(entry), is_new=is_new, differences=[])
        return self.changes.setdefault((type(entry), entry.pk), change)

    def warn_of_kept(self, row: Row, entry: models.Model, fields: Iterable[str]) -> None:
        """Say which empty cells stand for a value that a stored entry has, and keeps."""
        said = self._said.get((type(entry), entry.pk), {})
        for name in fields:
            field: Any = entry._meta.get_field(name)
            is_empty = name in row.columns and name not in row.values and name not in said
            if is_empty and getattr(entry, name) not in (None, "", field.get_default()):
                message = Message(
                    "list_value_kept",
                    "“%(heading)s” is empty, so the stored value stays. Clear it under Administration.",
                    heading=row.headings[name],
                )
                self.warn(row, message)

    def find(self, row: Row, model: type[Entry], name: str) -> Entry:
        """The entry of this name, or a new one that is not saved yet. Raises `Question` if it is like another's."""
        if entry := model.named(name):
            return entry
        self.ask_if_alike(row, name, model._default_manager.values_list("name", flat=True))
        entry = model(name=name)
        if isinstance(entry, Unit):
            entry.is_depot = folded(name) in DEPOT_NAMES
        return entry

    def named(self, row: Row, field: str, model: type[Entry], name: str = "") -> Entry:
        """The entry that a cell names. It is added if it is new, as in an import of events."""
        name = name or row.required(field)
        key = model, folded(name)
        if key not in self._entries:
            entry = self.find(row, model, name)
            if entry.pk is None:
                self.save(Row(row.line, {}, {"name": row.headings[field]}), entry, {})
            self._entries[key] = entry
        return self._entries[key]

    def item_type(self, row: Row) -> dict[str, DeviceType | AircraftType | None]:
        """The `device_type` and the `aircraft_type` of a row that must name one of the two."""
        given = row.among("device_type", "aircraft_type")
        own = [name for name in given if name not in row.shared] or list(given)
        if len(own) != 1:
            message = Message("list_one_type", "Give either a device type or an aircraft type.")
            raise row.fault("device_type", "missing", message)
        if own == ["device_type"]:
            return {"device_type": self.named(row, "device_type", DeviceType), "aircraft_type": None}
        return {"device_type": None, "aircraft_type": self.named(row, "aircraft_type", AircraftType)}

    def counts(self, row: Row, field: str) -> dict[str, float]:
        """A row's amounts by counter, with the names spelt as in the catalogue."""
        amounts = row.values.get(field, {})
        return {self.named(row, field, Counter, name).name: amount for name, amount in amounts.items()}

    def ask_if_alike(self, row: Row, name: str, others: Iterable[str]) -> None:
        """Raise `Question` if a new name may be a slip for one of the others."""
        if name in self.mapping.different or ALL in self.mapping.different:
            return
        for other in others:
            if are_alike(name, other):
                message = Message(
                    "list_name_alike",
                    "“%(name)s” is new, but there is already “%(other)s”. If they are the same, correct the file.",
                    name=name,
                    other=other,
                )
                choices = {name: Message("answer_different_name", "“%(name)s” is a different one", name=name)}
                raise Question("different", message, choices, row.line)


def _clean(row: Row, entry: models.Model) -> None:
    try:
        entry.clean_fields()
        entry.clean()
        entry.validate_unique()
        entry.validate_constraints()
    except ValidationError as error:
        raise JournalError(_problems(row, error)) from None


def _problems(row: Row, error: ValidationError) -> Iterator[Problem]:
    for field, messages in ValidationError(error.update_error_dict({})).message_dict.items():
        for message in messages:
            yield row.problem("" if field == "__all__" else field, "invalid", message)


def said_otherwise(row: Row, field: str, line: int) -> JournalError:
    """The refusal of a row that contradicts an earlier one."""
    return row.fault(field, "said_twice", Message("list_said_twice", "Line %(number)s says otherwise.", number=line))


def shown(value: object) -> str:
    """A value of any field as short text."""
    if isinstance(value, bool):
        return "✓" if value else "✗"
    if isinstance(value, float):
        return f"{round(value, 4):.12g}"
    if isinstance(value, date):
        return value.isoformat()
    if isinstance(value, dict):
        value = [f"{name} {shown(amount)}" for name, amount in value.items()]
    if isinstance(value, list):
        value = ", ".join(map(str, value))
    return "—" if value in (None, "") else str(value)[:100]


def chosen(row: Row, field: str, choices: type[models.TextChoices]) -> dict[str, str]:
    """The field with the choice that its cell names in either language, or nothing for an empty cell."""
    if field not in row.values:
        return {}
    for language in "en", "pl":
        with translation.override(language):
            for choice in choices:
                if plain(row.values[field]) in (plain(choice.value), plain(str(choice.label))):
                    return {field: choice.value}
    message = Message("exactly_one_of", "Give exactly one of: %(keys)s.", keys=", ".join(map(str, choices.labels)))
    raise row.fault(field, "bad_value", message)
