"""Filling in a card. Changes are merged entry by entry, so that two people can work on one card at once."""

from collections.abc import Collection, Mapping, Sequence
from datetime import datetime
from typing import Any
from uuid import uuid4

from django.db import transaction
from django.utils.translation import gettext as _

from records.accounts.models import User
from records.common.files.formats import formatted
from records.journal.values import UNPRINTABLE
from records.planning.workcards.locking import CardError, locked, save, signature
from records.planning.workcards.models import CardState, StepResult, WorkCard

# Findings go into the event's description, beside the title and the card's number.
MAX_FINDINGS = 3500
MAX_NOTE = 300
MAX_PARTS = 100
FIELDS = ("started_at", "finished_at", "code", "findings")

Entries = dict[str, Any]


def entries(card: WorkCard) -> Entries:
    """What people fill in, by name. Steps are `result_N` and `note_N`, from 1."""
    found = {name: getattr(card, name) for name in FIELDS if name != "code" or card.code_is_free}
    for number, step in enumerate(card.steps, 1):
        found |= {f"result_{number}": step["result"], f"note_{number}": step["note"]}
    return found


def entries_at(card: WorkCard, version: int) -> Entries:
    """The card's entries as they stood in an earlier version."""
    past = card.history.filter(version=version).first()
    if past is None:
        raise CardError("unknown_version", _("The card has no version %(version)s.") % {"version": version})
    return entries(past.instance)


def same(one: object, other: object) -> bool:
    """Forms show times to the minute."""
    if isinstance(one, datetime) and isinstance(other, datetime):
        return one.timestamp() // 60 == other.timestamp() // 60
    return one == other


@transaction.atomic
def edit(
    actor: User,
    pk: int,
    version: int,
    given: Mapping[str, Any],
    add_parts: Sequence[Mapping[str, Any]] = (),
    remove_parts: Collection[str] = (),
) -> WorkCard:
    """Apply what `given` changes in `version`, the one that the actor saw, and keep what others have changed since.

    Where both changed one entry to different values, nothing is stored and the error names the entry.
    """
    card = locked(actor, pk, CardState.OPEN)
    seen, present = entries_at(card, version), entries(card)
    if unknown := [name for name in given if name not in present]:
        raise CardError("unknown_entry", _("This card has no entry “%(name)s” to fill in.") % {"name": unknown[0]})
    given = {name: _plain(name, value) for name, value in given.items()}
    changes = {}
    for name, value in given.items():
        if not same(value, seen[name]) and not same(value, present[name]):
            changes[name] = value
    if clashes := [name for name in changes if not same(present[name], seen[name])]:
        raise CardError(
            "edit_conflict",
            _("Someone else has changed the same entries. Check them, then save again to keep yours."),
            {
                name: _("Meanwhile this was changed to: %(value)s") % {"value": _format_entry(name, present)}
                for name in clashes
            },
        )
    parts = _parts(card, add_parts, remove_parts)
    if not changes and parts == card.parts:
        return card
    card.parts = parts
    for name, value in changes.items():
        _set(actor, card, name, value)
    if card.finished_at and same(card.finished_at, card.started_at):
        card.finished_at = max(card.finished_at, card.started_at)
    if card.finished_at and card.finished_at < card.started_at:
        message = _("The end is before the start.")
        raise CardError("end_before_start", message, {"finished_at": message})
    return save(actor, card)


@transaction.atomic
def change_step(actor: User, card: WorkCard, name: str, was: str, value: str) -> WorkCard:
    """Change a step's result or note, unless it is no longer what it `was` when the actor saw it."""
    present = entries(card)
    if name not in present:
        raise CardError("unknown_entry", _("This card has no entry “%(name)s” to fill in.") % {"name": name})
    if present[name] == _plain(name, value):
        return card
    if len(value) > MAX_NOTE or (name.startswith("result_") and value not in ("", *StepResult.values)):
        raise CardError("bad_text", _("That is no answer to this step."))
    if card.state == CardState.OPEN and present[name] != _plain(name, was):
        message = _("Meanwhile this was changed to: %(value)s") % {"value": _format_entry(name, present)}
        raise CardError("edit_conflict", message)
    return edit(actor, card.pk, card.version, {name: value})


def _plain(name: str, value: object) -> object:
    if not isinstance(value, str):
        return value
    if UNPRINTABLE.search(value):
        message = _("The text holds a control character.")
        raise CardError("bad_text", message, {name: message})
    return value.replace("\r\n", "\n").replace("\r", "\n").strip()


def _set(actor: User, card: WorkCard, name: str, value: object) -> None:
    if name in FIELDS:
        setattr(card, name, value)
        return
    key, number = name.split("_")
    step = card.steps[int(number) - 1]
    step[key] = value
    if key == "result":
        step["by"] = signature(actor) if value else ""


def _parts(card: WorkCard, added: Sequence[Mapping[str, Any]], removed: Collection[str]) -> list[dict[str, Any]]:
    """A part's id makes a request that is sent twice add it once."""
    parts = {part["id"]: part for part in card.parts if part["id"] not in removed}
    for given in added:
        part = {name: _plain(f"part_{name}", given.get(name, "")) for name in ("name", "number", "serial")}
        part |= {"quantity": given.get("quantity") or 1, "id": given.get("id") or uuid4().hex}
        if parts.get(part["id"], part) != part:
            part["id"] = uuid4().hex
        parts[part["id"]] = part
    if len(parts) > MAX_PARTS:
        raise CardError("too_many_parts", _("A card lists at most %(limit)s parts.") % {"limit": MAX_PARTS})
    return list(parts.values())


def _format_entry(name: str, values: Entries) -> str:
    value = values[name] or None
    return str(StepResult(value).label) if value and name.startswith("result_") else formatted(value, "time")
