from collections.abc import Iterable, Sequence
from typing import Any

from django.utils import timezone
from django.utils.text import capfirst
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy

from records.common.files.formats import formatted
from records.common.files.tables import Cell, Column, Table
from records.common.pdf.document import Document
from records.journal.counts import FLIGHTS, HOURS
from records.journal.kinds import Kind
from records.journal.wording import code_label
from records.planning.cells import item_cell, tag
from records.planning.intervals.wording import amounts_text
from records.planning.workcards.models import CardState, StepResult, WorkCard
from records.planning.workcards.snapshots import Snapshot, snapshot

COLUMNS = {
    column.key: column
    for column in [
        Column("number", pgettext_lazy("work card", "Number")),
        Column("state", pgettext_lazy("due list", "State")),
        Column("device", pgettext_lazy("work card", "Device or aircraft")),
        Column("title", pgettext_lazy("work card", "Work")),
        Column("unit", pgettext_lazy("work card", "Done by")),
        Column("opened", pgettext_lazy("work card", "Opened"), "date"),
        Column("signed", pgettext_lazy("work card", "Signed"), "date"),
        Column("signers", pgettext_lazy("work card", "Signed by")),
    ]
}


def state_cell(card: WorkCard) -> Cell:
    """A badge for the card's state."""
    return tag(card.state, card.get_state_display())


def card_rows(cards: Iterable[WorkCard], keys: Sequence[str] = tuple(COLUMNS)) -> Iterable[list[object]]:
    """A row of the cells with these keys for each card."""
    for card in cards:
        cells = {
            "number": Cell(card.number, card.get_absolute_url()),
            "state": state_cell(card),
            "device": item_cell(card.item),
            "title": card.title,
            "unit": card.unit.name,
            "opened": card.opened_at,
            "signed": (card.countersigned_at or card.signed_at) if card.state == CardState.SIGNED else None,
            "signers": ", ".join(filter(None, [card.signed_name, card.countersigned_name])),
        }
        yield [cells[key] for key in keys]


def step_table(card: WorkCard) -> Table:
    """The card's steps, with their results."""
    columns = [
        Column("number", _("No."), "count"),
        Column("step", pgettext_lazy("work card", "Step")),
        Column("result", pgettext_lazy("work card", "Result")),
        Column("note", _("Reading or note")),
        Column("by", pgettext_lazy("work card", "Marked by")),
    ]
    rows = [
        [
            number,
            step["text"],
            step["result"] and tag(step["result"], StepResult(step["result"]).label),
            step["note"],
            step["by"],
        ]
        for number, step in enumerate(card.steps, 1)
    ]
    return Table(capfirst(pgettext_lazy("work card", "steps")), columns, rows)


def part_table(card: WorkCard) -> Table:
    """The parts that the work used."""
    columns = [
        Column("name", capfirst(pgettext_lazy("work card", "part"))),
        Column("number", capfirst(_("part number"))),
        Column("serial", capfirst(_("serial number"))),
        Column("quantity", capfirst(pgettext_lazy("work card", "quantity")), "exact"),
    ]
    return Table(capfirst(_("parts used")), columns, [[part[column.key] for column in columns] for part in card.parts])


def work_facts(card: WorkCard) -> list[tuple[Any, Any]]:
    """What was done, by whom and when, as labels and values."""
    facts: list[tuple[Any, Any]] = [
        (_("kind of work"), card.get_kind_display()),
        (pgettext_lazy("planning", "bulletin"), card.revision and str(card.revision)),
        (_("task code") if card.interval else _("code"), "" if card.revision else code_label(card.kind, card.code)),
        (pgettext_lazy("work card", "Done by"), card.unit.name),
        (_("work began"), formatted(card.started_at, "time")),
        (_("work ended"), card.finished_at and formatted(card.finished_at, "time")),
    ]
    return [(capfirst(label), str(value)) for label, value in facts if value]


def reading_facts(card: WorkCard) -> list[tuple[Any, Any]]:
    """The tail number and the readings, as the signature fixed them. Before that, as they stand."""
    taken: Snapshot | None = card.snapshot
    if taken is None and card.is_unfinished:
        taken = snapshot(card.item, card.finished_at or timezone.now())
    if taken is None:
        return []
    facts: list[tuple[Any, Any]] = []
    if card.device and taken["aircraft"]:
        aboard = f"{taken['aircraft']} ({amounts_text({HOURS: taken['aircraft_hours'] or 0})})"
        facts.append((pgettext_lazy("work card", "Aboard aircraft"), aboard))
    readings = {HOURS: taken["hours"], FLIGHTS: taken["flights"], **taken["counts"]}
    label = _("Since new, at signing") if card.snapshot else _("Since new, so far")
    facts.append((label, amounts_text(readings)))
    if taken["item"] != str(card.item):
        facts.append((_("Name at signing"), taken["item"]))
    return facts


def release_statement(card: WorkCard) -> str:
    """What a signature on the card declares. A card that was signed without a statement gains none."""
    if not (card.snapshot or card.is_unfinished):
        return ""
    if card.kind == Kind.DIAGNOSIS or (card.kind == Kind.ACCEPTANCE and card.code == "failed"):
        return str(_("The work was done as this card records. The card does not release the item to service."))
    statement = _(
        "The work was done as this card records, and in respect of that work the item is released to service. "
        "This says nothing of its other defects and limits."
    )
    return str(statement)


def signature_facts(card: WorkCard) -> list[tuple[Any, Any]]:
    """Who opened, signed or stopped the card, as labels and values."""

    def given(name: str, at: object) -> str | None:
        return f"{name}, {formatted(at, 'time')}" if at else None

    facts = [
        (pgettext_lazy("work card", "Opened"), given(str(card.opened_by), card.opened_at)),
        (pgettext_lazy("work card", "Signature"), given(card.signed_name, card.signed_at)),
    ]
    if card.needs_second_signer:
        facts.append((_("Second signature"), given(card.countersigned_name, card.countersigned_at)))
    if card.reason:
        label = pgettext_lazy("work card", "Cancelled") if card.state == CardState.CANCELLED else _("Sent back")
        facts.append((label, f"{given(card.reason_name, card.reason_at)}: {card.reason}"))
    return facts


def printed(card: WorkCard) -> Document:
    """Lay out a card for print."""
    stamp = _("Card version %(version)s") % {"version": card.version}
    if card.submission:
        stamp += f" · {_('submission')} {card.submission.number} · SHA-256 {card.submission.hash}"
    document = Document(_("Work card %(number)s") % {"number": card.number}, card.title, stamp=stamp)
    if card.state != CardState.SIGNED:
        document.paragraph(_("This card is not signed off, and is no record of work done."))
    document.facts([*_identity(card), *reading_facts(card), *work_facts(card)])
    document.table(step_table(card))
    document.heading(capfirst(pgettext_lazy("work card", "findings")))
    document.paragraph(formatted(card.findings or None))
    if card.parts:
        document.table(part_table(card))
    document.heading(_("Signatures"))
    if card.state != CardState.CANCELLED and (statement := release_statement(card)):
        document.paragraph(statement)
    document.facts(signature_facts(card))
    if card.submission and card.submission.events.exclude(amendment=None).exists():
        document.paragraph(_("An event of this card has since been corrected or voided. The journal is what counts."))
    return document


def _identity(card: WorkCard) -> list[tuple[Any, Any]]:
    facts: list[tuple[Any, Any]] = [(pgettext_lazy("due list", "State"), card.get_state_display())]
    if card.device:
        facts.append((pgettext_lazy("due list", "Device"), str(card.item)))
        facts.append((capfirst(_("part number")), card.device.type.part_number or None))
    else:
        facts.append((capfirst(_("tail number")), str(card.item)))
        facts.append((capfirst(_("aircraft type")), card.item.type and card.item.type.name))
    return facts
